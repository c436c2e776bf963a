<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS on 127.0.0.1 alone: no multicast, and no shared memory for a killed node to leak. -->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>udp</transport_id>
      <type>UDPv4</type>
      <!-- Every place in a domain. A node in a place beyond this range would never be found. -->
      <maxInitialPeersRange>120</maxInitialPeersRange>
      <!-- The usual 200 kB overflow as the nodes meet, and when the recorder stalls. -->
      <receiveBufferSize>4194304</receiveBufferSize>
      <non_blocking_send>true</non_blocking_send>
      <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="fes_cycle" is_default_profile="true">
    <rtps>
      <useBuiltinTransports>false</useBuiltinTransports>
      <userTransports><transport_id>udp</transport_id></userTransports>
      <builtin>
        <mutation_tries>120</mutation_tries>
        <!-- A newcomer drops any answer that comes while it sends its first announcement. It then
             waits for the other's own, which come 3 s apart once this count is used up. -->
        <discovery_config>
          <initialAnnouncements>
            <count>${FES_CYCLE_ANNOUNCEMENTS}</count>
            <period><sec>0</sec><nanosec>200000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
        <metatrafficUnicastLocatorList>
          <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
        </metatrafficUnicastLocatorList>
        <initialPeersList>
          <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
        </initialPeersList>
      </builtin>
      <!-- ROS has no use for DDS's lookup of types, which prints an error when it fails. -->
      <propertiesPolicy><properties>
        <property><name>fastdds.type_propagation</name><value>disabled</value></property>
      </properties></propertiesPolicy>
    </rtps>
  </participant>
  <data_writer profile_name="fes_cycle" is_default_profile="true">
    <times>
      <!-- A lost message is asked for again at the next heartbeat, which would take 3 s. -->
      <heartbeat_period><sec>0</sec><nanosec>200000000</nanosec></heartbeat_period>
      <!-- At the usual 0, every message wakes a timer's thread. -->
      <nack_supression_duration><sec>0</sec><nanosec>100000000</nanosec></nack_supression_duration>
    </times>
  </data_writer>
</profiles>
