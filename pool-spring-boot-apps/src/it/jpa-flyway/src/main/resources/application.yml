# Written for HikariCP, and left as it was. The deployment supplies the URL and the logins.
spring:
  datasource:
    driver-class-name: org.mariadb.jdbc.Driver
    hikari:
      pool-name: shop
      maximum-pool-size: 6
      minimum-idle: 2
      connection-timeout: 20000
      idle-timeout: 300000
      max-lifetime: 1200000
      leak-detection-threshold: 60000
      auto-commit: false
      transaction-isolation: TRANSACTION_READ_COMMITTED
      connection-init-sql: SET SESSION lock_wait_timeout = 17
      data-source-properties:
        useServerPrepStmts: true
  jpa:
    open-in-view: false
    hibernate.ddl-auto: validate
management:
  endpoints.web.exposure.include: health,metrics
  endpoint.health:
    show-details: always
    probes.enabled: true
    group.readiness.include: readinessState,db
