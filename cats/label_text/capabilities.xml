<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="label-text" version="1" category="transmoder">
  <Summary>Names what the labels of a picture or video show, and says that a machine saw it.</Summary>
  <Adaptation cost="80">
    <From kinds="image animation video" formats="any"/>
    <To kind="text" formats="text vtt"/>
    <Operations>trim</Operations>
  </Adaptation>
</CAT>
