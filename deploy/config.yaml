# Configuration of `recognizer listen`; docs/configuration.md describes every key.
# After a change: sudo systemctl reload recognizer
# Relative paths start in this file's folder.

model: en
# words: [go, stop, left, right]
# sensitivity: 0.5

# A part of the microphone's name. `recognizer doctor` lists the names.
# device: USB

# Commands reach a robot only through one of these.
# udp: [127.0.0.1:5005]
# serial: /dev/ttyACM0

# No audio is stored unless this is set.
# clips_folder: /var/lib/recognizer/clips
