<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} %-5level [%thread] %msg%n%ex{2}</pattern>
    </encoder>
    <filter class="ch.qos.logback.classic.filter.ThresholdFilter">
      <level>${test.log:-ERROR}</level>
    </filter>
  </appender>
  <!-- Tests read the pool's log; the console shows it only with -Dtest.log=DEBUG. -->
  <logger name="dev.pulsepool" level="DEBUG"/>
  <logger name="org.mariadb" level="OFF"/>
  <root level="WARN">
    <appender-ref ref="console"/>
  </root>
</configuration>
