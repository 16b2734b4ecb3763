<launch>
  <arg name="udp" default="127.0.0.1:5005" description="where to receive commands"/>
  <arg name="key_file" default="" description="accept only commands signed with this key"/>
  <arg name="speed_m_s" default="0.2"/>
  <arg name="turn_rad_s" default="0.5"/>
  <arg name="cmd_vel" default="cmd_vel" description="the topic for velocities"/>

  <node pkg="voice_bridge" exec="bridge.py" output="screen">
    <param name="udp" value="$(var udp)" type="str"/>
    <param name="key_file" value="$(var key_file)" type="str"/>
    <param name="speed_m_s" value="$(var speed_m_s)" type="float"/>
    <param name="turn_rad_s" value="$(var turn_rad_s)" type="float"/>
    <remap from="cmd_vel" to="$(var cmd_vel)"/>
  </node>
</launch>
