#!/usr/bin/env bash
# Sourced by test.sh. It puts the programs that the tests start on the PATH: on Debian it installs what is missing, and elsewhere names it.

tools="$PWD/artifacts/tools"
PATH="$tools/compose/bin:$PATH:$tools/prometheus/usr/bin:$tools/mongodb/bin"

has() { command -v "$1" >/dev/null; }
has_postgres() { compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || has initdb; }
as_root() { if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi; }

packages=()
has_postgres || packages+=(postgresql)
has kcat || packages+=(kcat)
# The cluster's tests cut a network in two, which only root may do.
[ "$(id -u)" -ne 0 ] || { has nft && has ip; } || packages+=(nftables iproute2)
has redis-server || packages+=(redis-server)
has chromium || [ -n "${WEIR_TEST_BROWSER:-}" ] || packages+=(chromium)
if [ "${#packages[@]}" -gt 0 ] || ! has promtool; then
  if ! has apt-get; then
    echo "The tests need these programs: ${packages[*]} $(has promtool || echo promtool)" >&2
    exit 1
  fi
  as_root apt-get update -qq
  [ "${#packages[@]}" -eq 0 ] || as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
fi

# It is unpacked and not installed, since the package would start a Prometheus that listens to the network.
if ! has promtool; then
  mkdir -p "$tools/prometheus"
  package=$(apt-cache show promtool 2>/dev/null | grep -q '^Package: promtool' && echo promtool || echo prometheus)
  (cd "$tools/prometheus" && apt-get download -qq "$package" 2>/dev/null && dpkg -x ./*.deb . && rm ./*.deb)
fi

left_out=()

# Debian has no MongoDB.
if [ -z "${WEIR_TEST_MONGO:-}" ] && ! has mongod; then
  if has micromamba; then
    micromamba create -y -q -p "$tools/mongodb" -c conda-forge mongodb >/dev/null
  elif [ -n "${CI:-}" ]; then
    echo "The tests need mongod, micromamba to install it, or a server in WEIR_TEST_MONGO." >&2
    exit 1
  else
    echo "MongoSinkTests are left out: they need mongod, micromamba to install it, or a server in WEIR_TEST_MONGO." >&2
    left_out+=('FullyQualifiedName!~MongoSinkTests')
  fi
fi

# Debian 12's Compose is version 1, which cannot read the files. The tests need no Docker engine.
if ! docker-compose config --help 2>/dev/null | grep -- --format >/dev/null; then
  if has micromamba; then
    micromamba create -y -q -p "$tools/compose" -c conda-forge docker-compose >/dev/null
    hash -r
  elif [ -n "${CI:-}" ]; then
    echo "The tests need docker-compose 2 or later, or micromamba to install it." >&2
    exit 1
  else
    echo "ComposeTests are left out: they need docker-compose 2 or later, or micromamba to install it." >&2
    left_out+=('FullyQualifiedName!~ComposeTests')
  fi
fi

filter=()
[ "${#left_out[@]}" -eq 0 ] || [[ " $* " == *" --filter "* ]] || filter=(--filter "$(IFS='&' && echo "${left_out[*]}")")
