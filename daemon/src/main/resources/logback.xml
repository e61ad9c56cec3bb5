<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <charset>UTF-8</charset>
      <!-- Clients choose the names in these lines, so control characters are replaced. -->
      <pattern>%d{yyyy-MM-dd'T'HH:mm:ss.SSS'Z',UTC} %-5level %logger{0}: %replace(%msg){'[\p{Cc}\p{Zl}\p{Zp}]','?'}%n</pattern>
    </encoder>
  </appender>
  <logger name="io.extentd" level="${extentd.log:-INFO}"/>
  <!-- Libraries announce themselves at INFO. -->
  <root level="${extentd.log.libraries:-WARN}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
