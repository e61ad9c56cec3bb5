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

  # In a cluster each trouble raises one alert, however many nodes report it, and a brief one none.
  - interval: 1m
    input_series:
      - {series: 'extentd_group_has_leader{instance="a", group="1"}', values: 1x59 0}
      - {series: 'extentd_group_has_leader{instance="a", group="2"}', values: 0x60}
      - {series: 'extentd_group_has_leader{instance="b", group="2"}', values: 0x60}
      - {series: 'extentd_group_has_leader{instance="a", group="3"}', values: 0x60}
      - {series: 'extentd_group_has_leader{instance="b", group="3"}', values: 1x60}
      - {series: 'extentd_cluster_node_up{instance="a", node="b"}', values: 1x59 0}
      - {series: 'extentd_cluster_node_up{instance="a", node="c"}', values: 0x60}
      - {series: 'extentd_cluster_node_up{instance="c", node="c"}', values: 1x60}
      - {series: 'extentd_replication_lag_entries{instance="a", group="1", node="b"}', values: 20x55 5000x4}
      - {series: 'extentd_replication_lag_entries{instance="a", group="1", node="c"}', values: 0+100x60}
      - {series: 'extentd_replication_lag_entries{instance="b", group="1", node="c"}', values: 0+100x60}
    promql_expr_test:
      - expr: count by (alertname, group, node) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="ExtentdGroupHasNoLeader", group="2"}', value: 1}
          - {labels: '{alertname="ExtentdNodeDown", node="c"}', value: 1}
          - {labels: '{alertname="ExtentdReplicaLagging", group="1", node="c"}', value: 1}
