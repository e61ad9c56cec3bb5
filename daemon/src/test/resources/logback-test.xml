<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%level %logger{0}: %msg%n</pattern>
    </encoder>
  </appender>
  <!-- Tests provoke failures on purpose. Run with -Dlog=INFO to see what the store says of them. -->
  <root level="${log:-OFF}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
