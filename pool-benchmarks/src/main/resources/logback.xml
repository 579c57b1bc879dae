<configuration>
  <!-- Off by default: under a fault some pools log a stack trace for every request. -->
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} %-5level [%thread] %logger{20}: %msg%n%ex{1}</pattern>
    </encoder>
  </appender>
  <root level="${benchmarks.log:-OFF}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
