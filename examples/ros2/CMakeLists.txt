cmake_minimum_required(VERSION 3.16)
project(voice_bridge NONE)
find_package(ament_cmake REQUIRED)

# The client needs only Python's standard library, so a copy goes beside the node. No pip is
# involved, and neither ROS's numpy nor an installed listener is touched.
set(node_folder lib/${PROJECT_NAME})
install(PROGRAMS bridge.py DESTINATION ${node_folder})
install(FILES ../pilot.py DESTINATION ${node_folder})
install(DIRECTORY ../../recognizer DESTINATION ${node_folder} FILES_MATCHING PATTERN "*.py")
install(DIRECTORY launch DESTINATION share/${PROJECT_NAME})

ament_package()
