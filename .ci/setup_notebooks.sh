#!/bin/sh
# Installs the program that executes the notebooks.
set -eu

if ! command -v jupyter-nbconvert >/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends jupyter-nbconvert >/dev/null
fi
