<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="image-transcoder" version="2" category="transcoder">
  <Summary>Converts, resizes and crops still and animated pictures, and decodes and encodes raw ones.</Summary>
  <Adaptation cost="2">
    <From kinds="image" formats="png jpeg webp avif gif tiff bmp ppm jp2 j2k heic pcx qoi raw"/>
    <To kind="image" formats="jpeg png webp avif gif tiff bmp ppm jp2 j2k raw"/>
    <Operations>scale crop colour page quality budget turn bitonal tone</Operations>
  </Adaptation>
  <Adaptation cost="5">
    <From kinds="animation" formats="gif webp png avif raw"/>
    <To kind="animation" formats="webp gif png avif raw"/>
    <Operations>scale crop colour frame-rate trim quality budget tone</Operations>
  </Adaptation>
  <Adaptation cost="2">
    <From kinds="animation" formats="gif webp png avif"/>
    <To kind="image" formats="jpeg png webp avif gif tiff bmp ppm jp2 j2k raw"/>
    <Operations>scale crop colour trim quality budget turn bitonal tone</Operations>
  </Adaptation>
  <Encoder codec="png" cost="1"/>
  <Encoder codec="webp" cost="2"/>
  <Encoder codec="gif" cost="2"/>
  <Encoder codec="tiff" cost="3"/>
  <Encoder codec="bmp" cost="4"/>
  <Encoder codec="ppm" cost="4"/>
  <Encoder codec="avif" cost="5"/>
  <Encoder codec="jpeg2000" cost="6"/>
</CAT>
