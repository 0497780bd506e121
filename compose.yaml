# Two web nodes and two workers. Untested: no container runtime was at hand. See docs/deployment.md.
x-keys: &keys
  AWS_ACCESS_KEY_ID: cain
  AWS_SECRET_ACCESS_KEY: ${SECRET:?set it to letters and digits}

x-node: &node
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  environment: &settings
    <<: *keys
    AWS_ENDPOINT_URL: http://store:8333
    AWS_DEFAULT_REGION: us-east-1
    CAIN_DATABASE_URL: postgresql://cain:${SECRET}@database/cain
    CAIN_STORE_URL: s3://cain
    CAIN_BROKER_URL: redis://broker:6379/0
    CAIN_ADMIN_TOKEN: ${CAIN_ADMIN_TOKEN:?set it to a token of your own}
    CAIN_WORKERS: 0
  depends_on:
    database: { condition: service_healthy }
    bucket: { condition: service_completed_successfully }
    broker: { condition: service_started }

services:
  web:
    <<: *node
    ports: ["127.0.0.1:8000-8001:8000"]
    deploy: { replicas: 2 }
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/readyz')"]
  worker:
    <<: *node
    command: [worker]
    deploy: { replicas: 2 }
  database:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: cain
      POSTGRES_PASSWORD: ${SECRET}
    command: [postgres, -c, max_connections=500]
    volumes: ["database:/var/lib/postgresql"]
    healthcheck:
      test: [CMD, pg_isready, -h, localhost, -U, cain]
      interval: 2s
      retries: 30
  broker:
    image: redis:8
    restart: unless-stopped
    command: [redis-server, --save, ""]
  store:
    image: chrislusf/seaweedfs:4.18
    restart: unless-stopped
    command: [server, -s3, -dir=/data]
    environment: *keys
    volumes: ["store:/data"]
  bucket:
    build: .
    restart: on-failure
    environment: *settings
    depends_on: [store]
    entrypoint:
      - python
      - -c
      - import boto3; s3 = boto3.client("s3"); s3.list_buckets()["Buckets"] or s3.create_bucket(Bucket="cain")

volumes:
  database:
  store:
