# For promtool test rules: a sound daemon raises no alert, and an ailing one raises each.
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="extentd", instance="well"}', values: 1x60}
      - {series: 'extentd_ready{instance="well"}', values: 0 1x59}
      - {series: 'extentd_start_time_seconds{instance="well"}', values: 1x50 2x9}
      - {series: 'extentd_errors_total{instance="well", code="not_found"}', values: 0+600x60}
      - {series: 'extentd_disk_size_bytes{instance="well"}', values: 1000x60}
      - {series: 'extentd_disk_free_bytes{instance="well"}', values: 500x60}
      - {series: 'extentd_disk_reserve_bytes{instance="well"}', values: 10x60}
      - {series: 'extentd_sync_duration_seconds{instance="well", quantile="0.99"}', values: 0.01x60}
      - {series: 'extentd_index_levels{instance="well"}', values: 8x60}
      - {series: 'extentd_consumer_max_lag_seconds{instance="well"}', values: 5x60}
      - {series: 'extentd_overdue_timer_age_seconds{instance="well"}', values: 0x60}
      - {series: 'extentd_certificate_expiry_time_seconds{instance="well"}', values: 9000000x60}
      - {series: 'extentd_last_reload_successful{instance="well"}', values: 1x60}

      - {series: 'up{job="extentd", instance="ill"}', values: 0x60}
      - {series: 'extentd_ready{instance="ill"}', values: 0x60}
      - {series: 'extentd_start_time_seconds{instance="ill"}', values: 0+60x60}
      - {series: 'extentd_errors_total{instance="ill", code="corrupt"}', values: 0+1x60}
      - {series: 'extentd_refused_clients_total{instance="ill"}', values: 0+60x60}
      - {series: 'extentd_disk_size_bytes{instance="ill"}', values: 1000x60}
      - {series: 'extentd_disk_free_bytes{instance="ill"}', values: 100-1x60}
      - {series: 'extentd_disk_reserve_bytes{instance="ill"}', values: 10x60}
      - {series: 'extentd_sync_duration_seconds{instance="ill", quantile="0.99"}', values: 1x60}
      - {series: 'extentd_index_levels{instance="ill"}', values: 30x60}
      - {series: 'extentd_consumer_max_lag_seconds{instance="ill"}', values: 0+60x60}
      - {series: 'extentd_overdue_timer_age_seconds{instance="ill"}', values: 0+60x60}
      - {series: 'extentd_certificate_expiry_time_seconds{instance="ill"}', values: 86400x60}
      - {series: 'extentd_last_reload_successful{instance="ill"}', values: 0x60}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{instance="ill"}', value: 13}
