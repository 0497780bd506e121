<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="object-streams" version="1" category="semantic">
  <Summary>Codes a video's background, objects and mask as three streams, and composes them again.</Summary>
  <Adaptation cost="60">
    <From kinds="video" formats="raw"/>
    <To kind="video" formats="objects"/>
    <Operations>quality budget focus</Operations>
  </Adaptation>
  <Adaptation cost="20">
    <From kinds="video" formats="objects"/>
    <To kind="video" formats="raw"/>
    <Operations>scale crop frame-rate trim</Operations>
  </Adaptation>
  <Adaptation cost="10">
    <From kinds="video" formats="objects"/>
    <To kind="image" formats="raw"/>
    <Operations>scale crop trim</Operations>
  </Adaptation>
  <Adaptation cost="10">
    <From kinds="video" formats="objects"/>
    <To kind="audio" formats="raw"/>
    <Operations>trim</Operations>
  </Adaptation>
  <Encoder codec="h264" cost="4" profiles="high" needs="ffmpeg:libx264"/>
  <Encoder codec="aac" cost="1" profiles="lc" needs="ffmpeg:aac"/>
</CAT>
