#!/bin/sh
# Executes every notebook on the Deno kernel, and fails on an error or a missing picture.
set -eu
cd "$(dirname "$0")/.."
exec deno run --allow-all notebooks/run.ts
