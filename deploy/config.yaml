# Configuration of `recognizer listen`; docs/reference.md describes every key.
# After a change: sudo systemctl reload recognizer
# Relative paths start in this file's folder.

model: en
# The phrases for a robot that drives, or else words of your own.
# grammar: drive
# words: [lights on, lights off, stop]
# language: fr
# sensitivity: 0.5

# A part of the microphone's name. `recognizer doctor` lists the names.
# device: USB

# Commands reach a robot only through one of these.
# udp: [127.0.0.1:5005]
# serial: /dev/ttyACM0
# mqtt: localhost
# run: {forward: [./move.py, forward], stop: [./move.py, stop], on_deaf: [./move.py, stop]}

# A page for editing the commands and teaching. Its link is in /var/lib/recognizer/page/link.
# web: 8080

# No audio is stored unless this is set.
# clips_folder: /var/lib/recognizer/clips
