<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder class="ch.qos.logback.core.encoder.LayoutWrappingEncoder">
      <charset>UTF-8</charset>
      <layout class="io.extentd.daemon.service.LogLayout"/>
    </encoder>
  </appender>
  <logger name="io.extentd" level="INFO"/>
  <!-- Ratis warns of each call to a node that is down. The node says that once. -->
  <logger name="org.apache.ratis" level="${extentd.log.libraries:-ERROR}"/>
  <!-- This one calls it an error when a leader writes to a replica that is starting or gone. -->
  <logger name="org.apache.ratis.server.RaftServer$Division" level="${extentd.log.libraries:-OFF}"/>
  <!-- Libraries announce themselves at INFO. -->
  <root level="${extentd.log.libraries:-WARN}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
