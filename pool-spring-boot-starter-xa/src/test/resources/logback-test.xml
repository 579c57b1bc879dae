<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%level %logger{0}: %msg%n</pattern>
    </encoder>
  </appender>
  <!-- The tests make branches fail, and Narayana logs each with a stack trace. -->
  <logger name="com.arjuna" level="error"/>
  <root level="warn">
    <appender-ref ref="console"/>
  </root>
</configuration>
