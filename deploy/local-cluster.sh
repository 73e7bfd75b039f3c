#!/usr/bin/env bash
# Runs PostgreSQL, a coordinator and some workers on this machine, on loopback only.
#
#   local-cluster.sh up DIR [WORKERS]    start everything (2 workers by default), and print the variable for clients
#   local-cluster.sh down DIR            stop everything; the jobs stay in DIR for the next "up"
#   local-cluster.sh store-up DIR        start PostgreSQL alone, and print its URL
#   local-cluster.sh store-crash DIR     stop PostgreSQL at once, as a power cut would
#
# GVC is the command to run (default: gvc). HTTP_PORT, NODE_PORT and STORE_PORT default to 7400, 7401 and 7432.
set -euo pipefail

if [[ $# -lt 2 ]]; then
  sed -n '2,9s/^# \?//p' "$0" >&2
  exit 2
fi
mkdir -p "$2"
dir=$(cd "$2" && pwd)
gvc=${GVC:-gvc}
http=127.0.0.1:${HTTP_PORT:-7400}
seed=127.0.0.1:${NODE_PORT:-7401}
store_port=${STORE_PORT:-7432}

# Debian keeps the server's tools off the PATH, and the server refuses to run as root.
postgres() {
  local tool
  tool=$(command -v "$1" || find /usr/lib/postgresql/*/bin -name "$1" | sort -V | tail -n 1)
  shift
  if [[ $EUID -eq 0 ]]; then (cd / && runuser -u postgres -- "$tool" "$@"); else "$tool" "$@"; fi
}

store_up() {
  if [[ ! -d $dir/store/data ]]; then
    install -d -m 700 "$dir/store"
    od -An -N16 -tx1 /dev/urandom | tr -d ' \n' > "$dir/store/password"
    if [[ $EUID -eq 0 ]]; then chmod a+x "$dir" && chown -R postgres "$dir/store"; fi
    postgres initdb -D "$dir/store/data" -U gvc --auth scram-sha-256 --pwfile "$dir/store/password" >&2
  fi
  postgres pg_ctl -D "$dir/store/data" status > /dev/null || postgres pg_ctl -D "$dir/store/data" -l "$dir/store/log" -w start \
    -o "-p $store_port -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c default_toast_compression=lz4" >&2
  echo "postgres://gvc:$(cat "$dir/store/password")@127.0.0.1:$store_port/postgres"
}

store_stop() {
  if postgres pg_ctl -D "$dir/store/data" status > /dev/null 2>&1; then postgres pg_ctl -D "$dir/store/data" -m "$1" -w stop >&2; fi
}

start() {
  local name=$1
  shift
  nohup "$gvc" "$@" < /dev/null > "$dir/$name.log" 2>&1 &
  echo $! > "$dir/$name.pid"
}

is_running() { [[ $(ps -o stat=,args= -p "$1") =~ ^\ *[^Z\ ].*\ (coordinator|worker)\  ]]; }

stop() {
  local file pids=()
  for file in "$dir"/$1.pid; do
    if [[ -f $file ]] && is_running "$(cat "$file")"; then pids+=("$(cat "$file")"); fi
    rm -f "$file"
  done
  for pid in "${pids[@]}"; do kill "$pid"; done
  for pid in "${pids[@]}"; do while is_running "$pid"; do sleep 0.1; done; done
}

await() {
  until grep -qs 'is a member' "$dir/$1.log"; do
    if ! kill -0 "$(cat "$dir/$1.pid")" 2> /dev/null; then
      cat "$dir/$1.log" >&2
      exit 1
    fi
    sleep 0.1
  done
}

case $1 in
  up)
    if [[ -f $dir/coordinator.pid ]] && is_running "$(cat "$dir/coordinator.pid")"; then
      echo "a cluster is already running in $dir" >&2
      exit 2
    fi
    GVC_STORE=$(store_up)
    export GVC_STORE
    start coordinator coordinator --listen "$seed" --http "$http"
    for i in $(seq "${3:-2}"); do start "worker$i" worker --seed "$seed"; done
    await coordinator
    for i in $(seq "${3:-2}"); do await "worker$i"; done
    echo "export GVC_CLUSTER=http://$http"
    ;;
  down)
    stop coordinator
    stop 'worker*'
    store_stop fast
    ;;
  store-up) store_up ;;
  store-crash) store_stop immediate ;;
  *) exec "$0" ;;
esac
