<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="scalable-image" version="1" category="scalable">
  <Summary>Cuts JPEG 2000 by resolution, layer, component and region, without decoding it.</Summary>
  <Adaptation cost="0.1">
    <From kinds="image" formats="jp2 j2k"/>
    <To kind="image" formats="jp2 j2k"/>
    <Operations>cut scale crop colour quality budget focus</Operations>
  </Adaptation>
</CAT>
