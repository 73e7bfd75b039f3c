#!/usr/bin/env bash
# Makes a cluster's authority, one certificate for its nodes, a token for its API, and a password for its store.
#
#   make-certificates.sh DIR NAME...
#
# The NAMEs are the host names or IP addresses under which clients reach a coordinator.
# Nodes need ca.pem, node.pem and node.key; clients need ca.pem and the token. Keep ca.key off the cluster.
# A second run in the same DIR keeps the authority, the token and the password, and renews the nodes' certificate.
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

# Strict verifiers refuse an authority that does not say what its key is for. One that lacks this is issued again with
# the same key and name, so that certificates from before still count.
[[ -f ca.key ]] || openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out ca.key
if [[ ! -f ca.pem || $(openssl x509 -in ca.pem -noout -text) != *'Key Usage'* ]]; then
  subject=(-subj "/CN=gvc authority")
  if [[ -f ca.pem ]]; then subject=(-subj "$(openssl x509 -in ca.pem -noout -subject -nameopt compat | sed 's/^subject= *//')"); fi
  openssl req -x509 -key ca.key -out ca.pem -days 3650 "${subject[@]}" -addext keyUsage=critical,keyCertSign,cRLSign
fi

[[ -f token ]] || openssl rand -hex 32 > token
[[ -f store-password ]] || openssl rand -hex 16 > store-password

extensions="subjectAltName=$names
basicConstraints=CA:FALSE
keyUsage=critical,digitalSignature
extendedKeyUsage=serverAuth,clientAuth
subjectKeyIdentifier=hash
authorityKeyIdentifier=keyid"
openssl req -new "${key[@]}" -keyout node.key -subj "/CN=gvc node" |
  openssl x509 -req -CA ca.pem -CAkey ca.key -set_serial "0x$(openssl rand -hex 16)" -days 825 -out node.pem \
    -extfile <(echo "$extensions")
chmod 644 ca.pem node.pem
