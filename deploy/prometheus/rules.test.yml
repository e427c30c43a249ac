# promtool test rules deploy/prometheus/rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: one instance down is a warning, and all of them critical
    interval: 1m
    input_series:
      - series: up{job="verdure", instance="a"}
        values: 1x4 0x60
      - series: up{job="verdure", instance="b"}
        values: 1x29 0x35
    alert_rule_test:
      - { eval_time: 10m, alertname: VerdureMemberDown }
      - eval_time: 20m
        alertname: VerdureMemberDown
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, instance: a }
            exp_annotations:
              summary: a does not answer, though other instances do.
      - { eval_time: 20m, alertname: VerdureDown }
      - { eval_time: 33m, alertname: VerdureDown }
      - eval_time: 40m
        alertname: VerdureDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No instance of Verdure answers.
      - { eval_time: 50m, alertname: VerdureMemberDown }

  - name: a service that discovery no longer finds is down
    interval: 1m
    input_series:
      - series: up{job="verdure", instance="a"}
        values: 1x4 stale
    alert_rule_test:
      - { eval_time: 4m, alertname: VerdureDown }
      - eval_time: 15m
        alertname: VerdureDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No instance of Verdure answers.

  - name: a start or a single restart raises nothing
    interval: 1m
    input_series:
      - series: verdure_ready{job="verdure", instance="a"}
        values: 0x5 1x30
      - series: verdure_ready{job="verdure", instance="b"}
        values: 0x35
      - series: process_start_time_seconds{job="verdure", instance="a"}
        values: 1x9 2x20
      - series: process_start_time_seconds{job="verdure", instance="b"}
        values: 1x4 2x4 3x4 4x15
    alert_rule_test:
      - { eval_time: 5m, alertname: VerdureNotReady }
      - eval_time: 20m
        alertname: VerdureNotReady
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, instance: b }
            exp_annotations:
              summary: b runs, but is not ready.
      - { eval_time: 12m, alertname: VerdureRestarting }
      - eval_time: 20m
        alertname: VerdureRestarting
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, instance: b }
            exp_annotations:
              summary: b has restarted 3 times in 30 minutes.

  - name: lag is a stall only while no instance finishes anything, and a partition that two report counts once
    interval: 1m
    input_series:
      - series: verdure_consumer_lag_events{job="verdure", instance="a", partition="0"}
        values: 7x400
      - series: verdure_consumer_lag_events{job="verdure", instance="b", partition="0"}
        values: 7x400
      - series: verdure_consumer_lag_events{job="verdure", instance="b", partition="1"}
        values: 3x200 0x5 3x200
      - series: verdure_events_total{job="verdure", instance="a", source="kafka"}
        values: 0x400
      - series: verdure_events_total{job="verdure", instance="b", source="kafka"}
        values: 0+1x100 100x300
    alert_rule_test:
      - { eval_time: 100m, alertname: VerdureStalled }
      - { eval_time: 150m, alertname: VerdureStalled }
      - eval_time: 170m
        alertname: VerdureStalled
        exp_alerts:
          - exp_labels: { severity: critical, job: verdure }
            exp_annotations:
              summary: 10 events are waiting, and none is being finished.
      - { eval_time: 5h, alertname: VerdureBacklog }
      - eval_time: 370m
        alertname: VerdureBacklog
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, partition: '0' }
            exp_annotations:
              summary: Partition 0 has not been empty for 6 hours; 7 events are waiting.

  - name: an idle service is not stalled
    interval: 1m
    input_series:
      - series: verdure_consumer_lag_events{job="verdure", instance="a", partition="0"}
        values: 0x120
      - series: verdure_events_total{job="verdure", instance="a", source="kafka"}
        values: 5x120
    alert_rule_test:
      - { eval_time: 2h, alertname: VerdureStalled }

  - name: a burst of retries passes, and lasting ones do not
    interval: 1m
    input_series:
      - series: verdure_retries_total{job="verdure", instance="a", what="kafka"}
        values: 0 0 9x40
      - series: verdure_retries_total{job="verdure", instance="a", what="event"}
        values: 0+4x40
    alert_rule_test:
      - { eval_time: 8m, alertname: VerdureRetrying }
      - eval_time: 25m
        alertname: VerdureRetrying
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, what: event }
            exp_annotations:
              summary: A fault (event) has been retried for 20 minutes.

  - name: a single lost message shows for an hour, and a restart is none
    interval: 1m
    input_series:
      - series: verdure_dead_letters_total{job="verdure", instance="a", code="INPUT"}
        values: 0x9 1x20 0x60
      - series: verdure_webhook_messages_total{job="verdure", instance="a", outcome="refused"}
        values: 0x9 1x80
      - series: verdure_webhook_messages_total{job="verdure", instance="a", outcome="delivered"}
        values: 0+1x90
    alert_rule_test:
      - { eval_time: 5m, alertname: VerdureDeadLetters }
      - eval_time: 15m
        alertname: VerdureDeadLetters
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, code: INPUT }
            exp_annotations:
              summary: Events were given up on (INPUT) in the last hour.
      - { eval_time: 80m, alertname: VerdureDeadLetters }
      - eval_time: 15m
        alertname: VerdureWebhookRefused
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure }
            exp_annotations:
              summary: The webhook refused alert messages in the last hour.
      - { eval_time: 80m, alertname: VerdureWebhookRefused }

  - name: a lasting wait is a warning, even with pauses between its tries, and a short one is not
    interval: 1m
    input_series:
      - series: verdure_wait_seconds{job="verdure", instance="a", peer="store"}
        values: 0 20 80 0 20 80 0 20 80 0x20
      - series: verdure_wait_seconds{job="verdure", instance="a", peer="source"}
        values: 0 20 0x27
    alert_rule_test:
      - { eval_time: 4m, alertname: VerdureWaiting }
      - eval_time: 8m
        alertname: VerdureWaiting
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, instance: a, peer: store }
            exp_annotations:
              summary: a keeps waiting for store.
      - { eval_time: 15m, alertname: VerdureWaiting }

  - name: an offset reset fires for a day, though it came before the first scrape and the instance has restarted
    interval: 1m
    input_series:
      - series: verdure_last_offset_reset_timestamp_seconds{job="verdure", instance="a", topic="composites"}
        values: _x10 590x10 0x1500
      - series: verdure_last_offset_reset_timestamp_seconds{job="verdure", instance="a", topic="alerts"}
        values: 0x1520
    alert_rule_test:
      - { eval_time: 5m, alertname: VerdureOffsetReset }
      - eval_time: 2h
        alertname: VerdureOffsetReset
        exp_alerts:
          - exp_labels: { severity: critical, job: verdure, topic: composites }
            exp_annotations:
              summary: Kafka deleted composites before they were read.
      - { eval_time: 1455m, alertname: VerdureOffsetReset }

  - name: a scene that is set aside, or dated far ahead, is a warning
    interval: 1m
    input_series:
      - series: verdure_scenes_set_aside_total{job="verdure", instance="a", cause="too-small"}
        values: 0x10 1x10
      - series: verdure_date_jumps_total{job="verdure", instance="a"}
        values: 0x10 1x10
    alert_rule_test:
      - { eval_time: 5m, alertname: VerdureScenesSetAside }
      - { eval_time: 5m, alertname: VerdureDateJump }
      - eval_time: 15m
        alertname: VerdureScenesSetAside
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, cause: too-small }
            exp_annotations:
              summary: Scenes were set aside (too-small) in the last day.
      - eval_time: 15m
        alertname: VerdureDateJump
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure }
            exp_annotations:
              summary: A scene in the last day was dated far beyond its tile's newest composite.

  - name: a collection is quiet after 50 days, and unreachable after 6 hours
    interval: 1m
    input_series:
      - series: verdure_catalog_newest_item_timestamp_seconds{job="verdure", instance="a", collection="ended"}
        values: -4400000x400
      - series: verdure_catalog_newest_item_timestamp_seconds{job="verdure", instance="a", collection="usual"}
        values: -3456000x400
      - series: verdure_catalog_last_search_timestamp_seconds{job="verdure", instance="a", collection="ended"}
        values: 0+60x400
      - series: verdure_catalog_last_search_timestamp_seconds{job="verdure", instance="a", collection="usual"}
        values: 0x400
    alert_rule_test:
      - { eval_time: 30m, alertname: VerdureCollectionQuiet }
      - eval_time: 2h
        alertname: VerdureCollectionQuiet
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, collection: ended }
            exp_annotations:
              summary: ended has had no new Item for the area for 50 days.
      - { eval_time: 5h, alertname: VerdureCatalogUnreachable }
      - eval_time: 390m
        alertname: VerdureCatalogUnreachable
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, collection: usual }
            exp_annotations:
              summary: No search of usual has succeeded for 6 hours.

  - name: a tile is stale only when every instance says so
    interval: 1m
    input_series:
      - series: verdure_tile_newest_composite_age_seconds{job="verdure", instance="a", tile="north"}
        values: 5270400x70
      - series: verdure_tile_newest_composite_age_seconds{job="verdure", instance="b", tile="north"}
        values: 3888000x70
      - series: verdure_tile_newest_composite_age_seconds{job="verdure", instance="a", tile="south"}
        values: 6048000x70
      - series: verdure_tile_newest_composite_age_seconds{job="verdure", instance="b", tile="south"}
        values: 6048000x70
    alert_rule_test:
      - { eval_time: 30m, alertname: VerdureTileStale }
      - eval_time: 65m
        alertname: VerdureTileStale
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, tile: south }
            exp_annotations:
              summary: The newest composite of south is 70 days old.

  - name: tiles past the limit are counted once, whichever instances report the others
    interval: 1m
    input_series:
      - series: verdure_tiles{job="verdure", instance="a"}
        values: 1x70 3x70
      - series: verdure_tiles{job="verdure", instance="b"}
        values: 1x70 3x70
      - series: verdure_tile_alerts{job="verdure", instance="a", tile="north", kind="loss", status="confirmed"}
        values: 0x141
      - series: verdure_tile_alerts{job="verdure", instance="b", tile="north", kind="loss", status="confirmed"}
        values: 0x141
    alert_rule_test:
      - { eval_time: 65m, alertname: VerdureTilesUnwatched }
      - eval_time: 135m
        alertname: VerdureTilesUnwatched
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure }
            exp_annotations:
              summary: 2 tiles have no metrics, so no rule watches them.

  - name: poor solves count only once there are enough of them, over all instances
    interval: 1m
    input_series:
      - series: verdure_solver_patches_total{job="verdure", instance="a", method="st-tensor"}
        values: 0+5x30
      - series: verdure_solver_patches_total{job="verdure", instance="b", method="st-tensor"}
        values: 0+5x30
      - series: verdure_solver_unconverged_patches_total{job="verdure", instance="a", method="st-tensor"}
        values: 0+2x30
      - series: verdure_withheld_pixels_total{job="verdure", instance="a", method="st-tensor"}
        values: 0+50x30
      - series: verdure_withheld_absolute_error_total{job="verdure", instance="a", method="st-tensor"}
        values: 0+6x30
      - series: verdure_withheld_pixels_total{job="verdure", instance="a", method="swtsa"}
        values: 0+50x30
      - series: verdure_withheld_absolute_error_total{job="verdure", instance="a", method="swtsa"}
        values: 0+2x30
    alert_rule_test:
      - { eval_time: 5m, alertname: VerdureNotConverging }
      - eval_time: 30m
        alertname: VerdureNotConverging
        exp_alerts:
          - exp_labels: { severity: info, job: verdure }
            exp_annotations:
              summary: 20% of the patches solved in the last day did not converge.
      - { eval_time: 5m, alertname: VerdureErrorHigh }
      - eval_time: 30m
        alertname: VerdureErrorHigh
        exp_alerts:
          - exp_labels: { severity: warning, job: verdure, method: st-tensor }
            exp_annotations:
              summary: st-tensor missed withheld pixels by 0.12 on average in the last day.

  - name: new loss is told once for a day, and old or shrinking loss not at all
    interval: 5m
    input_series:
      - series: verdure_tile_alert_area_hectares{job="verdure", instance="a", tile="north", kind="loss", status="confirmed"}
        values: 10x5 35x300
      - series: verdure_tile_alert_area_hectares{job="verdure", instance="b", tile="north", kind="loss", status="confirmed"}
        values: 10x6 35x300
      - series: verdure_tile_alert_area_hectares{job="verdure", instance="a", tile="south", kind="loss", status="confirmed"}
        values: 80x5 60x300
      - series: verdure_tile_alert_area_hectares{job="verdure", instance="b", tile="south", kind="loss", status="confirmed"}
        values: 80x6 60x300
    alert_rule_test:
      - { eval_time: 30m, alertname: VerdureLossConfirmed }
      - eval_time: 1h
        alertname: VerdureLossConfirmed
        exp_alerts:
          - exp_labels: { severity: info, job: verdure, tile: north }
            exp_annotations:
              summary: Confirmed loss in north grew by 25.0 ha in the last day.
      - { eval_time: 25h, alertname: VerdureLossConfirmed }

  - name: instances' shares are not added up
    interval: 1m
    input_series:
      - series: verdure_tile_anomalously_low_ratio{job="verdure", instance="a", tile="north"}
        values: 0.2x20
      - series: verdure_tile_anomalously_low_ratio{job="verdure", instance="b", tile="north"}
        values: 0.2x20
      - series: verdure_tile_anomalously_low_ratio{job="verdure", instance="a", tile="south"}
        values: 0.4x20
    alert_rule_test:
      - { eval_time: 5m, alertname: VerdureWidespreadAnomaly }
      - eval_time: 15m
        alertname: VerdureWidespreadAnomaly
        exp_alerts:
          - exp_labels: { severity: info, job: verdure, tile: south }
            exp_annotations:
              summary: 40% of the clear pixels of south are far below normal.

  - name: zones that keep failing, and one in drought
    interval: 1m
    input_series:
      - series: verdure_zone_rounds_total{job="verdure", instance="a", outcome="failed"}
        values: 0x5 1x30 2+1x40
      - series: verdure_zone_class{job="verdure", instance="a", zone_id="dry-1", zone="Dry"}
        values: 3x30 2x50
      - series: verdure_zone_class{job="verdure", instance="b", zone_id="dry-1", zone="Dry"}
        values: 3x31 2x49
    alert_rule_test:
      - { eval_time: 30m, alertname: VerdureZonesFailing }
      - { eval_time: 30m, alertname: VerdureZoneDrought }
      - eval_time: 70m
        alertname: VerdureZonesFailing
        exp_alerts:
          - exp_labels: { job: verdure, severity: warning }
            exp_annotations: { summary: "The zones' figures have been out of date for 20 minutes." }
      - eval_time: 70m
        alertname: VerdureZoneDrought
        exp_alerts:
          - exp_labels: { job: verdure, zone_id: dry-1, zone: Dry, severity: info }
            exp_annotations: { summary: Dry is in severe or extreme drought. }
