<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder class="ch.qos.logback.core.encoder.LayoutWrappingEncoder">
      <charset>UTF-8</charset>
      <layout class="io.extentd.daemon.service.LogLayout"/>
    </encoder>
  </appender>
  <logger name="io.extentd" level="INFO"/>
  <!-- Libraries announce themselves at INFO. -->
  <root level="${extentd.log.libraries:-WARN}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
