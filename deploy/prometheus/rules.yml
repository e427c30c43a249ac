# docs/service/monitoring.md says what to do about each alert.
# A Prometheus job is one consumer group, with any number of instances.
groups:
  - name: verdure-service
    rules:
      - alert: VerdureDown
        expr: absent(up{job="verdure"} == 1)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No instance of Verdure answers.

      - alert: VerdureMemberDown
        expr: up{job="verdure"} == 0 and on (job) up{job="verdure"} == 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} does not answer, though other instances do.'

      - alert: VerdureNotReady
        expr: verdure_ready == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} runs, but is not ready.'

      - alert: VerdureRestarting
        expr: changes(process_start_time_seconds{job="verdure"}[30m]) >= 3
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} has restarted {{ $value }} times in 30 minutes.'

      # A full tile may take many minutes, so only an hour without any progress counts.
      - alert: VerdureStalled
        expr: |
          sum by (job) (max by (job, partition) (verdure_consumer_lag_events)) > 0
          unless sum by (job) (increase(verdure_events_total{source="kafka"}[15m])) > 0
        for: 45m
        labels: { severity: critical }
        annotations:
          summary: '{{ $value }} events are waiting, and none is being finished.'

      - alert: VerdureBacklog
        expr: max by (job, partition) (verdure_consumer_lag_events) > 0
        for: 6h
        labels: { severity: warning }
        annotations:
          summary: 'Partition {{ $labels.partition }} has not been empty for 6 hours; {{ $value }} events are waiting.'

      - alert: VerdureRetrying
        expr: sum by (job, what) (increase(verdure_retries_total[10m])) > 0
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: 'A fault ({{ $labels.what }}) has been retried for 20 minutes.'

      # A wait starts again from zero when its call is given up and repeated, so look back over such pauses.
      - alert: VerdureWaiting
        expr: max by (job, instance, peer) (max_over_time(verdure_wait_seconds[2m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} keeps waiting for {{ $labels.peer }}.'

      # A reset usually comes at an instance's start, before the first scrape, where increase() would miss it.
      - alert: VerdureOffsetReset
        expr: time() - max by (job, topic) (max_over_time(verdure_last_offset_reset_timestamp_seconds[1d]) > 0) < 86400
        labels: { severity: critical }
        annotations:
          summary: 'Kafka deleted {{ $labels.topic }} before they were read.'

      - alert: VerdureScenesSetAside
        expr: sum by (job, cause) (increase(verdure_scenes_set_aside_total[1d])) > 0
        labels: { severity: warning }
        annotations:
          summary: 'Scenes were set aside ({{ $labels.cause }}) in the last day.'

      - alert: VerdureDateJump
        expr: sum by (job) (increase(verdure_date_jumps_total[1d])) > 0
        labels: { severity: warning }
        annotations:
          summary: A scene in the last day was dated far beyond its tile's newest composite.

      - alert: VerdureDeadLetters
        expr: sum by (job, code) (increase(verdure_dead_letters_total[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: 'Events were given up on ({{ $labels.code }}) in the last hour.'

      - alert: VerdureWebhookRefused
        expr: sum by (job) (increase(verdure_webhook_messages_total{outcome="refused"}[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: The webhook refused alert messages in the last hour.

  - name: verdure-tiles
    rules:
      # A MODIS tile that is up to date is 20 to 40 days old.
      - alert: VerdureTileStale
        expr: min by (job, tile) (verdure_tile_newest_composite_age_seconds) / 86400 > 60
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: 'The newest composite of {{ $labels.tile }} is {{ $value | printf "%.0f" }} days old.'

      # A MODIS composite is made up to 24 days after its date, and the next comes 16 days later.
      - alert: VerdureCollectionQuiet
        expr: time() - max by (job, collection) (verdure_catalog_newest_item_timestamp_seconds) > 50 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.collection }} has had no new Item for the area for 50 days.'

      - alert: VerdureCatalogUnreachable
        expr: time() - max by (job, collection) (verdure_catalog_last_search_timestamp_seconds) > 6 * 3600
        labels: { severity: warning }
        annotations:
          summary: 'No search of {{ $labels.collection }} has succeeded for 6 hours.'

      - alert: VerdureTilesUnwatched
        expr: max by (job) (verdure_tiles) - count by (job) (count by (job, tile) (verdure_tile_alerts)) > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} tiles have no metrics, so no rule watches them.'

      - alert: VerdureNotConverging
        expr: |
          sum by (job) (increase(verdure_solver_unconverged_patches_total{method="st-tensor"}[1d]))
          / (sum by (job) (increase(verdure_solver_patches_total{method="st-tensor"}[1d])) > 100) > 0.1
        labels: { severity: info }
        annotations:
          summary: '{{ $value | humanizePercentage }} of the patches solved in the last day did not converge.'

      - alert: VerdureErrorHigh
        expr: |
          sum by (job, method) (increase(verdure_withheld_absolute_error_total[1d]))
          / (sum by (job, method) (increase(verdure_withheld_pixels_total[1d])) > 500) > 0.1
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.method }} missed withheld pixels by {{ $value | printf "%.2f" }} on average in the last day.'

  - name: verdure-vegetation
    rules:
      # Compare with the minimum of the last day, so that neither a new tile nor a gap in the scrapes fires the rule.
      - alert: VerdureLossConfirmed
        expr: |
          max by (job, tile) (verdure_tile_alert_area_hectares{kind="loss", status="confirmed"})
          - min by (job, tile) (min_over_time(verdure_tile_alert_area_hectares{kind="loss", status="confirmed"}[1d]))
          > 0
        for: 10m
        labels: { severity: info }
        annotations:
          summary: 'Confirmed loss in {{ $labels.tile }} grew by {{ $value | printf "%.1f" }} ha in the last day.'

      - alert: VerdureWidespreadAnomaly
        expr: max by (job, tile) (verdure_tile_anomalously_low_ratio) > 0.3
        for: 10m
        labels: { severity: info }
        annotations:
          summary: '{{ $value | humanizePercentage }} of the clear pixels of {{ $labels.tile }} are far below normal.'

  - name: verdure-zones
    rules:
      # A failed round is tried again within a minute, so a lasting fault keeps this true.
      - alert: VerdureZonesFailing
        expr: sum by (job) (increase(verdure_zone_rounds_total{outcome="failed"}[10m])) > 0
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: "The zones' figures have been out of date for 20 minutes."

      - alert: VerdureZoneDrought
        expr: max by (job, zone_id, zone) (verdure_zone_class) <= 2
        for: 10m
        labels: { severity: info }
        annotations:
          summary: '{{ $labels.zone }} is in severe or extreme drought.'
