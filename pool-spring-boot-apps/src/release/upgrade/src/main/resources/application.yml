pool:
  name: orders
  max-size: 4
  min-idle: 1
  connection-timeout: 1m
  test-on-borrow: true
  validation-interval: 0
  init-sql: SET @origin = 'pool'
  session-variables.wait_timeout: 7200
  heartbeat.period: 200ms
  leak.suspect-timeout: 10m
  sql:
    statistics.enabled: true
    guard.enabled: true
    guard.no-where: block
  instances.reports:
    url: ${pool.url}
    name: reports
    read-only: true

server.address: 127.0.0.1

management:
  endpoints.web.exposure.include: health, metrics, pool
  endpoint.health.show-details: always
  endpoint.pool.access: unrestricted
