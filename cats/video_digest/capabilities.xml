<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="video-digest" version="1" category="transmoder">
  <Summary>Makes a video's poster, storyboard, sprites, slideshow or summary, from its shots.</Summary>
  <Adaptation cost="10">
    <From kinds="video" formats="raw"/>
    <To kind="image" formats="raw" forms="poster storyboard sprites"/>
  </Adaptation>
  <Adaptation cost="10">
    <From kinds="video" formats="raw"/>
    <To kind="video" formats="raw" forms="slideshow summary"/>
  </Adaptation>
  <Adaptation cost="11">
    <From kinds="video" formats="raw"/>
    <To kind="animation" formats="raw" forms="slideshow"/>
  </Adaptation>
</CAT>
