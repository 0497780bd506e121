<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="media-text" version="1" category="transmoder">
  <Summary>Gives as text what a description, the subtitles or embedded captions say.</Summary>
  <Adaptation cost="2">
    <From kinds="video audio image animation" formats="any"/>
    <To kind="text" formats="text vtt"/>
    <Operations>trim annotations</Operations>
  </Adaptation>
</CAT>
