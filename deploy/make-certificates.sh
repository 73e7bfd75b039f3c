#!/usr/bin/env bash
# Makes a cluster's authority, one certificate for its nodes, and a token for its API.
#
#   make-certificates.sh DIR NAME...
#
# The NAMEs are the host names or IP addresses under which clients reach a coordinator.
# Nodes need ca.pem, node.pem and node.key; clients need ca.pem and the token. Keep ca.key off the cluster.
# A second run in the same DIR keeps the authority and the token, and renews the nodes' certificate.
set -euo pipefail

if [[ $# -lt 2 ]]; then
  sed -n '2,8s/^# \?//p' "$0" >&2
  exit 2
fi
umask 077
mkdir -p "$1"
cd "$1"
shift

names=DNS:localhost,IP:127.0.0.1
for name in "$@"; do
  if [[ $name =~ ^[0-9.]+$ || $name == *:* ]]; then names+=",IP:$name"; else names+=",DNS:$name"; fi
done
key=(-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes)

[[ -f ca.key ]] || openssl req -x509 "${key[@]}" -keyout ca.key -out ca.pem -days 3650 -subj "/CN=gvc authority"
[[ -f token ]] || openssl rand -hex 32 > token
openssl req -new "${key[@]}" -keyout node.key -subj "/CN=gvc node" |
  openssl x509 -req -CA ca.pem -CAkey ca.key -set_serial "0x$(openssl rand -hex 16)" -days 825 -out node.pem \
    -extfile <(printf 'subjectAltName=%s\nextendedKeyUsage=serverAuth,clientAuth\nbasicConstraints=CA:FALSE\n' "$names")
chmod 644 ca.pem node.pem
