# promtool test rules monitoring/alerts-test.yml
# Each alert is silent at first, then fires for the pools in trouble and not for their look-alikes.
rule_files: [alerts.yml]
evaluation_interval: 30s
tests:
  - interval: 1m
    input_series:
      - {series: 'pool_heartbeat_up{instance="a",pool="down"}', values: '0x30'}
      - {series: 'pool_logins_failing{instance="a",pool="down"}', values: '1x30'}
      - {series: 'pool_connections_open{instance="a",pool="down"}', values: '0x30'}
      - {series: 'pool_suspended{instance="a",pool="down"}', values: '0x30'}
      - {series: 'pool_heartbeat_up{instance="a",pool="stalled"}', values: '0x30'}
      - {series: 'pool_logins_failing{instance="a",pool="stalled"}', values: '0x30'}
      - {series: 'pool_connections_open{instance="a",pool="stalled"}', values: '5x30'}
      - {series: 'pool_suspended{instance="a",pool="stalled"}', values: '0x30'}
      - {series: 'pool_heartbeat_up{instance="a",pool="unused"}', values: '0x30'}
      - {series: 'pool_logins_failing{instance="a",pool="unused"}', values: '0x30'}
      - {series: 'pool_connections_open{instance="a",pool="unused"}', values: '0x30'}
      - {series: 'pool_suspended{instance="a",pool="unused"}', values: '0x30'}
      - {series: 'pool_heartbeat_up{instance="a",pool="paused"}', values: '0x30'}
      - {series: 'pool_logins_failing{instance="a",pool="paused"}', values: '1x30'}
      - {series: 'pool_suspended{instance="a",pool="paused"}', values: '1x30'}
    alert_rule_test:
      - {alertname: PulsePoolServerDown, eval_time: 30s}
      - alertname: PulsePoolServerDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {instance: a, pool: down, severity: critical}
            exp_annotations:
              summary: Pool down on a cannot use its database.
              action: Read heartbeat.lastError in /actuator/health/db, then check the server, the network or the login.
          - exp_labels: {instance: a, pool: stalled, severity: critical}
            exp_annotations:
              summary: Pool stalled on a cannot use its database.
              action: Read heartbeat.lastError in /actuator/health/db, then check the server, the network or the login.

  - interval: 1m
    input_series:
      - {series: 'pool_heartbeat_up{instance="a",pool="rotated"}', values: '1x30'}
      - {series: 'pool_logins_failing{instance="a",pool="rotated"}', values: '1x30'}
      - {series: 'pool_suspended{instance="a",pool="rotated"}', values: '0x30'}
      - {series: 'pool_heartbeat_up{instance="a",pool="down"}', values: '0x30'}
      - {series: 'pool_logins_failing{instance="a",pool="down"}', values: '1x30'}
      - {series: 'pool_suspended{instance="a",pool="down"}', values: '0x30'}
      - {series: 'pool_heartbeat_up{instance="a",pool="fine"}', values: '1x30'}
      - {series: 'pool_logins_failing{instance="a",pool="fine"}', values: '0x30'}
      - {series: 'pool_suspended{instance="a",pool="fine"}', values: '0x30'}
    alert_rule_test:
      - {alertname: PulsePoolLoginsFailing, eval_time: 1m}
      - alertname: PulsePoolLoginsFailing
        eval_time: 3m
        exp_alerts:
          - exp_labels: {instance: a, pool: rotated, severity: warning}
            exp_annotations:
              summary: Pool rotated on a lives on its open connections and gets no new ones.
              action: Read heartbeat.loginFailure in /actuator/health/db, and mend the password or the server's limit before any restart.

  - interval: 1m
    input_series:
      - {series: 'pool_connections_active{instance="a",pool="full"}', values: '5x30'}
      - {series: 'pool_connections_max{instance="a",pool="full"}', values: '5x30'}
      - {series: 'pool_connections_waiting{instance="a",pool="full"}', values: '3x30'}
      - {series: 'pool_connections_active{instance="a",pool="busy"}', values: '5x30'}
      - {series: 'pool_connections_max{instance="a",pool="busy"}', values: '5x30'}
      - {series: 'pool_connections_waiting{instance="a",pool="busy"}', values: '0x30'}
      - {series: 'pool_connections_active{instance="a",pool="growing"}', values: '2x30'}
      - {series: 'pool_connections_max{instance="a",pool="growing"}', values: '5x30'}
      - {series: 'pool_connections_waiting{instance="a",pool="growing"}', values: '3x30'}
    alert_rule_test:
      - {alertname: PulsePoolExhausted, eval_time: 1m}
      - alertname: PulsePoolExhausted
        eval_time: 3m
        exp_alerts:
          - exp_labels: {instance: a, pool: full, severity: critical}
            exp_annotations:
              summary: Pool full on a has lent every connection, and borrowers wait.
              action: Look at the holders on /actuator/pool for slow statements or long transactions before raising max-size.

  - interval: 1m
    input_series:
      - {series: 'pool_connections_timeouts_total{instance="a",pool="failing"}', values: '0 0 0 2x30'}
      - {series: 'pool_connections_timeouts_total{instance="a",pool="earlier"}', values: '7x30'}
    alert_rule_test:
      - {alertname: PulsePoolBorrowsFailing, eval_time: 1m}
      - alertname: PulsePoolBorrowsFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {instance: a, pool: failing, severity: warning}
            exp_annotations:
              summary: Borrowers of pool failing on a got no connection.
              action: Read the exception in the application's log, which tells a full pool from failing connects.

  - interval: 1m
    input_series:
      - {series: 'pool_connections_acquire_seconds_sum{instance="a",pool="slow"}', values: '0+20x30'}
      - {series: 'pool_connections_acquire_seconds_count{instance="a",pool="slow"}', values: '0+100x30'}
      - {series: 'pool_connections_acquire_seconds_sum{instance="a",pool="quick"}', values: '0+5x30'}
      - {series: 'pool_connections_acquire_seconds_count{instance="a",pool="quick"}', values: '0+100x30'}
      - {series: 'pool_connections_acquire_seconds_sum{instance="a",pool="idle"}', values: '9x30'}
      - {series: 'pool_connections_acquire_seconds_count{instance="a",pool="idle"}', values: '9x30'}
    alert_rule_test:
      - {alertname: PulsePoolLongWaits, eval_time: 4m}
      - alertname: PulsePoolLongWaits
        eval_time: 8m
        exp_alerts:
          - exp_labels: {instance: a, pool: slow, severity: warning}
            exp_annotations:
              summary: Borrowers of pool slow on a wait over 100 ms on average.
              action: If the hold time rose too, find the slow statements; if not, raise min-idle or max-size.

  - interval: 1m
    input_series:
      - {series: 'pool_connections_leaks_total{instance="a",pool="leaking"}', values: '0 0 0 1x30'}
      - {series: 'pool_connections_leaks_total{instance="a",pool="earlier"}', values: '3x30'}
    alert_rule_test:
      - {alertname: PulsePoolLeaks, eval_time: 1m}
      - alertname: PulsePoolLeaks
        eval_time: 10m
        exp_alerts:
          - exp_labels: {instance: a, pool: leaking, severity: warning}
            exp_annotations:
              summary: A connection of pool leaking on a was held too long.
              action: Find the borrower's stack in the application's log, and close the connection there.

  - interval: 1m
    input_series:
      - {series: 'pool_connections_resets_total{instance="a",pool="often"}', values: '0+30x30'}
      - {series: 'pool_connections_usage_seconds_count{instance="a",pool="often"}', values: '0+100x30'}
      - {series: 'pool_connections_resets_total{instance="a",pool="seldom"}', values: '0+5x30'}
      - {series: 'pool_connections_usage_seconds_count{instance="a",pool="seldom"}', values: '0+100x30'}
      - {series: 'pool_connections_resets_total{instance="a",pool="quiet"}', values: '0+1x30'}
      - {series: 'pool_connections_usage_seconds_count{instance="a",pool="quiet"}', values: '0+1x30'}
    alert_rule_test:
      - {alertname: PulsePoolFrequentResets, eval_time: 9m}
      - alertname: PulsePoolFrequentResets
        eval_time: 15m
        exp_alerts:
          - exp_labels: {instance: a, pool: often, severity: info}
            exp_annotations:
              summary: Over a tenth of the borrows of pool often on a end in a reset.
              action: Read the finding on /actuator/pool or in the log, which names the statement and the setting that helps.

  - interval: 1m
    input_series:
      - {series: 'pool_suspended{instance="a",pool="paused"}', values: '1x30'}
      - {series: 'pool_suspended{instance="a",pool="resumed"}', values: '1 1 0x30'}
    alert_rule_test:
      - {alertname: PulsePoolSuspended, eval_time: 4m}
      - alertname: PulsePoolSuspended
        eval_time: 6m
        exp_alerts:
          - exp_labels: {instance: a, pool: paused, severity: warning}
            exp_annotations:
              summary: Pool paused on a is suspended and lends nothing.
              action: Resume it once the maintenance is over.

  - interval: 1m
    input_series:
      - {series: 'pool_replica_up{instance="a",pool="shop",replica="out"}', values: '0x30'}
      - {series: 'pool_replica_state{instance="a",pool="shop",replica="out",state="down"}', values: '1 1 1 0x30'}
      - {series: 'pool_replica_state{instance="a",pool="shop",replica="out",state="lagging"}', values: '0 0 0 1x30'}
      - {series: 'pool_replica_up{instance="a",pool="shop",replica="back"}', values: '0 0 1x30'}
      - {series: 'pool_replica_state{instance="a",pool="shop",replica="back",state="down"}', values: '1 1 0x30'}
      - {series: 'pool_replica_state{instance="a",pool="shop",replica="back",state="up"}', values: '0 0 1x30'}
      - {series: 'pool_suspended{instance="a",pool="shop"}', values: '0x30'}
      - {series: 'pool_replica_up{instance="a",pool="unused",replica="out"}', values: '0x30'}
      - {series: 'pool_replica_state{instance="a",pool="unused",replica="out",state="down"}', values: '0x30'}
      - {series: 'pool_suspended{instance="a",pool="unused"}', values: '0x30'}
      - {series: 'pool_replica_up{instance="a",pool="paused",replica="out"}', values: '0x30'}
      - {series: 'pool_replica_state{instance="a",pool="paused",replica="out",state="lagging"}', values: '1x30'}
      - {series: 'pool_suspended{instance="a",pool="paused"}', values: '1x30'}
    alert_rule_test:
      - {alertname: PulsePoolReplicaOut, eval_time: 4m}
      - alertname: PulsePoolReplicaOut
        eval_time: 6m
        exp_alerts:
          - exp_labels: {instance: a, pool: shop, replica: out, severity: warning}
            exp_annotations:
              summary: Replica out of pool shop on a serves no reads.
              action: Read the replica's problem on /actuator/pool, then check its server and its replication.

  - interval: 1m
    input_series:
      - {series: 'pool_xa_indoubt_age_seconds{instance="a",pool="stuck"}', values: '0+60x10'}
      - {series: 'pool_xa_indoubt_age_seconds{instance="a",pool="recovered"}', values: '0 0 50 0x10'}
      - {series: 'pool_xa_indoubt_age_seconds{instance="a",pool="often"}', values: '20x10'}
    alert_rule_test:
      - {alertname: PulsePoolBranchesInDoubt, eval_time: 2m}
      - alertname: PulsePoolBranchesInDoubt
        eval_time: 3m
        exp_alerts:
          - exp_labels: {instance: a, pool: stuck, severity: critical}
            exp_annotations:
              summary: Pool stuck on a has a branch in doubt, which holds its locks.
              action: Bring back every database of the transaction, and keep xa.log-dir. /actuator/pool lists the branches.
