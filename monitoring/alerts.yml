# Prometheus alert rules for Pulse Pool. The thresholds suit a typical web service; see docs/operate.md.
groups:
  - name: pulse-pool
    rules:
      # A pool that was never used shows 0 too, but has neither connections nor a failed connect.
      - alert: PulsePoolServerDown
        expr: >-
          pool_heartbeat_up == 0
          and (pool_logins_failing == 1 or pool_connections_open > 0)
          and pool_suspended == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} cannot use its database.
          action: Read heartbeat.lastError in /actuator/health/db, then check the server, the network or the login.

      - alert: PulsePoolLoginsFailing
        expr: pool_logins_failing == 1 and pool_heartbeat_up == 1 and pool_suspended == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} lives on its open connections and gets no new ones.
          action: Read heartbeat.loginFailure in /actuator/health/db, and mend the password or the server's limit before any restart.

      - alert: PulsePoolExhausted
        expr: pool_connections_active >= pool_connections_max and pool_connections_waiting > 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} has lent every connection, and borrowers wait.
          action: Look at the holders on /actuator/pool for slow statements or long transactions before raising max-size.

      - alert: PulsePoolBorrowsFailing
        expr: increase(pool_connections_timeouts_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: Borrowers of pool {{ $labels.pool }} on {{ $labels.instance }} got no connection.
          action: Read the exception in the application's log, which tells a full pool from failing connects.

      - alert: PulsePoolLongWaits
        expr: >-
          rate(pool_connections_acquire_seconds_sum[5m]) / rate(pool_connections_acquire_seconds_count[5m]) > 0.1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Borrowers of pool {{ $labels.pool }} on {{ $labels.instance }} wait over 100 ms on average.
          action: If the hold time rose too, find the slow statements; if not, raise min-idle or max-size.

      # Needs leak.suspect-timeout or leak.abandon-timeout.
      - alert: PulsePoolLeaks
        expr: increase(pool_connections_leaks_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: A connection of pool {{ $labels.pool }} on {{ $labels.instance }} was held too long.
          action: Find the borrower's stack in the application's log, and close the connection there.

      - alert: PulsePoolFrequentResets
        expr: >-
          rate(pool_connections_resets_total[10m]) > 0.1 * rate(pool_connections_usage_seconds_count[10m])
          and increase(pool_connections_resets_total[10m]) >= 20
        for: 10m
        labels:
          severity: info
        annotations:
          summary: Over a tenth of the borrows of pool {{ $labels.pool }} on {{ $labels.instance }} end in a reset.
          action: Read the finding on /actuator/pool or in the log, which names the statement and the setting that helps.

      - alert: PulsePoolSuspended
        expr: pool_suspended == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} is suspended and lends nothing.
          action: Resume it once the maintenance is over.

      # The replicas of a pool that was never used are in no state.
      - alert: PulsePoolReplicaOut
        expr: >-
          pool_replica_up == 0
          and ignoring (state) pool_replica_state == 1
          and ignoring (replica) pool_suspended == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Replica {{ $labels.replica }} of pool {{ $labels.pool }} on {{ $labels.instance }} serves no reads.
          action: Read the replica's problem on /actuator/pool, then check its server and its replication.

      # Recovery takes under a minute while the database answers.
      - alert: PulsePoolBranchesInDoubt
        expr: pool_xa_indoubt_age_seconds > 120
        labels:
          severity: critical
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} has a branch in doubt, which holds its locks.
          action: Bring back every database of the transaction, and keep xa.log-dir. /actuator/pool lists the branches.
