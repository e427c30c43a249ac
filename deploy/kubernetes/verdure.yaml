# Verdure's configuration. The token and passwords come from the Secret named verdure.
host: 0.0.0.0
store: s3://my-bucket/tiles
roots:
  - s3://my-bucket/inbox
kafka:
  brokers:
    - kafka:9092
catalog:
  cache: /tmp/windows
# Keep this equal to the container's CPU request.
workers: 2
concurrency: 2
# It counts towards the container's memory. See Sizing in docs/service/deploy.md.
cacheMegabytes: 256
stopSeconds: 110
