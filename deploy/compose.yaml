# The whole stack on one machine, with ports published only on loopback. See docs/service/deploy.md.
name: verdure

x-s3-credentials: &s3-credentials
  AWS_ACCESS_KEY_ID: verdure
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET:?Set S3_SECRET in deploy/.env}

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data

  s3:
    image: chrislusf/seaweedfs:4.48
    restart: unless-stopped
    command: [mini, -dir=/data, -bucket=verdure, -master.telemetry=false, -admin.ui=false]
    environment: *s3-credentials
    ports:
      - 127.0.0.1:8333:8333
    volumes:
      - s3:/data

  verdure:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: verdure
    restart: unless-stopped
    depends_on: [kafka, s3]
    environment:
      <<: *s3-credentials
      AWS_ENDPOINT_URL_S3: http://s3:8333
      VERDURE_KAFKA_BROKERS: kafka:19092
      VERDURE_STORE: s3://verdure/tiles
      VERDURE_ROOTS: s3://verdure/inbox
      VERDURE_HOST: 0.0.0.0
      VERDURE_TOKEN: ${VERDURE_TOKEN:?Set VERDURE_TOKEN in deploy/.env}
    ports:
      - 127.0.0.1:8080:8080
      - 127.0.0.1:50051:50051
    read_only: true
    volumes:
      - /tmp
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))"]
      interval: 15s
      start_period: 60s

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    # Keep a year of data: the default of 15 days is shorter than one composite.
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=1y
    secrets: [verdure-token]
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    depends_on: [prometheus]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?Set GRAFANA_PASSWORD in deploy/.env}
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./grafana:/etc/grafana/provisioning:ro
      - grafana:/var/lib/grafana

secrets:
  verdure-token:
    environment: VERDURE_TOKEN

volumes:
  kafka:
  s3:
  prometheus:
  grafana:
