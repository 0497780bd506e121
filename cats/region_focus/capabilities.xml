<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="region-focus" version="1" category="semantic">
  <Summary>Finds faces, flesh colour and salient objects, crops to them, and smooths the rest under a budget.</Summary>
  <Adaptation cost="3">
    <From kinds="image" formats="png jpeg webp avif gif tiff bmp ppm jp2 j2k heic pcx qoi raw"/>
    <To kind="image" formats="raw"/>
    <Operations>scale crop colour page focus</Operations>
  </Adaptation>
  <Finds kinds="image animation" methods="auto faces flesh saliency itti"/>
</CAT>
