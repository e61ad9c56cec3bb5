# Prometheus alert rules for extentd. They expect the scrape job to be called "extentd".
groups:
  - name: extentd
    rules:
      - alert: ExtentdDown
        expr: up{job="extentd"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped. See systemctl status extentd."

      - alert: ExtentdNotReady
        expr: extentd_ready == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} takes no requests. It is recovering, its disk hangs, or it knows no leader. See its /readyz."

      # Every node reports on the whole cluster, so these three take their reports together.
      - alert: ExtentdGroupHasNoLeader
        expr: max without (instance) (extentd_group_has_leader) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Group {{ $labels.group }} has no leader, and serves none of its extents. See extentd cluster status."

      - alert: ExtentdNodeDown
        expr: min without (instance) (extentd_cluster_node_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} does not answer another. Start it, mend the network, or replace it."

      - alert: ExtentdReplicaLagging
        expr: max without (instance) (extentd_replication_lag_entries) > 1000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} stays over 1,000 entries behind in group {{ $labels.group }}. Check its disk and network."

      - alert: ExtentdRestarting
        expr: changes(extentd_start_time_seconds[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. See journalctl -u extentd."

      - alert: ExtentdStorageErrors
        expr: increase(extentd_errors_total{code=~"corrupt|io_error|disk_full|internal"}[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} answers with {{ $labels.code }}. See durability.md."

      - alert: ExtentdDiskLow
        expr: extentd_disk_free_bytes - extentd_disk_reserve_bytes < 0.1 * extentd_disk_size_bytes
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has under a tenth of its disk left. Purge, or add space."

      - alert: ExtentdDiskFilling
        expr: predict_linear(extentd_disk_free_bytes[1h], 4 * 3600) < extentd_disk_reserve_bytes
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} will refuse puts within four hours at this rate."

      - alert: ExtentdSlowSyncs
        expr: extentd_sync_duration_seconds{quantile="0.99"} > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Syncs on {{ $labels.instance }} take over 250 ms. Check the disk."

      - alert: ExtentdMergesBehind
        expr: extentd_index_levels > 24
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The index of {{ $labels.instance }} is near the 32 levels at which puts wait."

      - alert: ExtentdConsumerLagging
        expr: extentd_consumer_max_lag_seconds > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A consumer on {{ $labels.instance }} is over 15 minutes behind. See the status page."

      - alert: ExtentdTimersOverdue
        expr: extentd_overdue_timer_age_seconds > 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Timers on {{ $labels.instance }} are due, and no stream takes them."

      - alert: ExtentdCertificateExpiring
        expr: extentd_certificate_expiry_time_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} expires within 14 days. Renew it, and reload."

      - alert: ExtentdReloadFailed
        expr: extentd_last_reload_successful == 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} still uses its old certificate or tokens. See its log."

      - alert: ExtentdClientsRefused
        expr: >
          rate(extentd_refused_clients_total[5m]) > 0.1
          or rate(extentd_errors_total{code=~"permission_denied|limit_exceeded"}[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing clients. See its log, and its errors by code."
