<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="frame-interpolator" version="1" category="transcoder">
  <Summary>Raises a video's frame rate by motion compensation.</Summary>
  <Adaptation cost="40">
    <From kinds="video" formats="raw"/>
    <To kind="video" formats="raw"/>
    <Operations>frame-rate interpolate</Operations>
  </Adaptation>
</CAT>
