#!/bin/sh
# Install missing Debian packages where that is possible without asking; otherwise say what to install, and go on.
#   python   make, and Python with venv
#   node     Node and npm, which check the web page's JavaScript and run the tests' sign-in provider
#   qgis     QGIS, to check that maps open in their style
#   tests    PostGIS, PgBouncer, Redis, OpenSSL, Chromium and GDAL, and the programs that the manual's examples use
set -u

missing=""
if [ "$1" = python ]; then
    command -v make >/dev/null || missing="$missing make"
    python3 -c 'import ensurepip' 2>/dev/null || missing="$missing python3 python3-venv"
elif [ "$1" = node ]; then
    command -v npm >/dev/null || missing="$missing nodejs npm"
elif [ "$1" = qgis ]; then
    /usr/bin/python3 -c 'import qgis.core' 2>/dev/null || missing="$missing python3-qgis qgis-providers"
else
    ls /usr/lib/postgresql/*/bin/initdb /usr/share/postgresql/*/extension/postgis.control >/dev/null 2>&1 ||
        missing="$missing postgresql postgresql-postgis postgresql-postgis-scripts"
    command -v redis-server >/dev/null || missing="$missing redis-server"
    command -v pgbouncer >/dev/null || [ -x /usr/sbin/pgbouncer ] || missing="$missing pgbouncer"
    command -v chromium-headless-shell >/dev/null || missing="$missing chromium-headless-shell fonts-dejavu-core"
    command -v ogr2ogr >/dev/null || missing="$missing gdal-bin"
    Rscript -e 'library(httr2); library(jsonlite)' >/dev/null 2>&1 ||
        missing="$missing r-base-core r-cran-httr2 r-cran-jsonlite"
    for program in curl jq openssl; do
        command -v $program >/dev/null || missing="$missing $program"
    done
fi
[ -n "$missing" ] || exit 0

root=""
[ "$(id -u)" = 0 ] || root="sudo -n"
if command -v apt-get >/dev/null && $root true 2>/dev/null; then
    echo "Installing:$missing"
    # shellcheck disable=SC2086
    $root apt-get update -qq &&
        $root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >/dev/null &&
        exit 0
fi
echo "Could not install:$missing" >&2
echo "Tests that need them are skipped, and listed at the end. On Debian: sudo apt-get install$missing" >&2
