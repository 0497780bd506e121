<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="text-to-speech" version="1" category="transmoder" needs="extra:speech">
  <Summary>Reads English text aloud, with Piper.</Summary>
  <Adaptation cost="30">
    <From kinds="text" formats="text"/>
    <To kind="audio" formats="wav"/>
  </Adaptation>
</CAT>
