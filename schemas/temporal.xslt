<?xml version="1.0" encoding="UTF-8"?>
<!-- Keeps a video's access units up to a temporal layer. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:g="urn:mpeg:mpeg21:2003:01-DIA-gBSD-NS">
  <xsl:param name="layer" select="0"/>

  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>
  </xsl:template>

  <xsl:template match="g:gBSDUnit">
    <xsl:if test="substring-after(@marker, 'layer') &lt;= $layer"><xsl:copy-of select="."/></xsl:if>
  </xsl:template>
</xsl:stylesheet>
