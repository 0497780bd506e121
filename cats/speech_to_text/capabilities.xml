<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="speech-to-text" version="1" category="transmoder" needs="extra:speech">
  <Summary>Writes down speech, with Whisper.</Summary>
  <Adaptation cost="50">
    <From kinds="audio" formats="raw"/>
    <To kind="text" formats="text vtt"/>
  </Adaptation>
</CAT>
