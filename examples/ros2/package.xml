<?xml version="1.0"?>
<package format="3">
  <name>voice_bridge</name>
  <version>1.0.0</version>
  <description>Publishes recognizer's spoken commands, its state, and velocities.</description>
  <maintainer email="nobody@example.invalid">The recognizer project</maintainer>
  <license>MIT</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>launch_xml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
