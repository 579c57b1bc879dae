# With no pool.url (POOL_URL) the app starts an embedded MariaDB. The profile "replica" adds a replica of it.
pool:
  name: orders
  max-size: 5
  connection-timeout: 3s
  sql.statistics.enabled: true

server:
  address: 127.0.0.1

spring:
  application.name: orders
  sql.init.mode: always
  mvc.problemdetails.enabled: true

management:
  endpoints.web.exposure.include: health, metrics, prometheus, pool
  endpoint.health.show-details: always

logging.level.ch.vorburger: error
