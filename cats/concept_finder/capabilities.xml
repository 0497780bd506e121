<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="concept-finder" version="1" category="semantic">
  <Summary>Finds the regions that show a concept of a domain.</Summary>
  <Finds kinds="image animation" methods="concept"/>
</CAT>
