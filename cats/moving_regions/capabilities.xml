<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="moving-regions" version="1" category="semantic">
  <Summary>Tracks the objects of a video by its own motion vectors, and finds its faces and its subject.</Summary>
  <Finds kinds="video" methods="auto motion faces saliency itti"/>
</CAT>
