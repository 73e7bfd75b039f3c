# ./make-certificates.sh certificates coordinator
# export GVC_TOKEN=$(cat certificates/token) STORE_PASSWORD=$(cat certificates/store-password) OWNER=$(id -u)
# docker compose up --build --scale worker=3
# gvc jobs --cluster https://localhost:7400 --tls-ca certificates/ca.pem
#
# PostgreSQL takes its password only when its volume is new, so the password must be the same each time.
x-node: &node
  image: gvc
  user: "${OWNER:?the user id that may read the certificates}"
  restart: unless-stopped
  stop_grace_period: 5m
  depends_on: { store: { condition: service_healthy } }
  volumes:
    - ./certificates/ca.pem:/tls/ca.pem:ro
    - ./certificates/node.pem:/tls/node.pem:ro
    - ./certificates/node.key:/tls/node.key:ro

x-settings: &settings
  GVC_LISTEN: 0.0.0.0:7401
  GVC_STORE: postgres://gvc:${STORE_PASSWORD:?}@store/gvc
  GVC_TLS_CA: /tls/ca.pem
  GVC_TLS_CERT: /tls/node.pem
  GVC_TLS_KEY: /tls/node.key

services:
  store:
    image: postgres:17
    command: -c default_toast_compression=lz4
    restart: unless-stopped
    environment: { POSTGRES_USER: gvc, POSTGRES_PASSWORD: "${STORE_PASSWORD:?}" }
    volumes: [store:/var/lib/postgresql/data]
    # While the image sets a new volume up, it runs a temporary server that listens on its socket alone.
    healthcheck: { test: pg_isready -h 127.0.0.1 -U gvc, interval: 2s, start_period: 5m }

  coordinator:
    <<: *node
    build: { context: .., dockerfile: deploy/Dockerfile }
    command: coordinator
    environment:
      <<: *settings
      GVC_ADVERTISE: coordinator:7401
      GVC_HTTP: 0.0.0.0:7400
      GVC_TOKEN: "${GVC_TOKEN:?}"
    ports: ["127.0.0.1:7400:7400"]

  worker:
    <<: *node
    # The coordinator's image.
    pull_policy: never
    depends_on: { store: { condition: service_healthy }, coordinator: { condition: service_started } }
    command: worker
    environment:
      <<: *settings
      GVC_SEED: coordinator:7401

volumes:
  store:
