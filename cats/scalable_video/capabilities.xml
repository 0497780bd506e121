<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="scalable-video" version="1" category="scalable">
  <Summary>Lowers H.264's frame rate without re-encoding, by dropping the frames that no other refers to.</Summary>
  <Adaptation cost="3">
    <From kinds="video" formats="mp4 mkv mov 3gp mpeg-ts"/>
    <To kind="video" formats="mp4 mkv mov 3gp mpeg-ts"/>
    <Operations>copy thin</Operations>
  </Adaptation>
</CAT>
