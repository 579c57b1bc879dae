pool:
  primary: books
  max-size: 3
  instances:
    books.url: ${ledger.url}
    reports:
      url: ${ledger.url}
      read-only: true
spring:
  threads.virtual.enabled: true
  datasource.connection-fetch: lazy
  liquibase:
    change-log: classpath:changelog.sql
    analytics-enabled: false
