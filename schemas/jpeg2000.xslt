<?xml version="1.0" encoding="UTF-8"?>
<!-- Cuts the gBSD of a JPEG 2000 stream. Each tile becomes one tile-part, in the order that COD names,
     with its packet headers in line. docs/jpeg2000.md explains the parameters and the markers. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="urn:mpeg:mpeg21:2003:01-DIA-gBSD-NS" xmlns:g="urn:mpeg:mpeg21:2003:01-DIA-gBSD-NS"
    xmlns:dia="urn:mpeg:mpeg21:2003:01-DIA-NS" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:exsl="http://exslt.org/common"
    xmlns:func="http://exslt.org/functions" xmlns:math="http://exslt.org/math" xmlns:str="http://exslt.org/strings"
    xmlns:f="urn:cain:jpeg2000:1" extension-element-prefixes="exsl func math str" exclude-result-prefixes="g f">

  <xsl:param name="reduce" select="0"/>
  <xsl:param name="layers" select="65535"/>
  <xsl:param name="grey" select="'false'"/>
  <xsl:param name="region" select="''"/>
  <xsl:param name="format" select="''"/>
  <xsl:param name="packets" select="''"/>
  <xsl:param name="focus" select="''"/>
  <xsl:param name="focus-packets" select="0"/>

  <xsl:key name="unit" match="g:gBSDUnit" use="substring-after(@syntacticalLabel, ':J2K:')"/>
  <xsl:key name="tile" match="g:gBSDUnit[@syntacticalLabel = ':J2K:TilePart']" use="substring(@marker, 2)"/>

  <!-- A number in a unit's marker, and the values of a unit's parameters. -->
  <func:function name="f:mark">
    <xsl:param name="unit"/><xsl:param name="letter"/>
    <func:result select="number(substring-before(substring-after(concat($unit/@marker, ' '), $letter), ' '))"/>
  </func:function>
  <func:function name="f:values">
    <xsl:param name="unit"/><xsl:param name="name"/>
    <func:result select="$unit/g:Parameter[@name = concat(':J2K:', $name)]/g:Value"/>
  </func:function>
  <func:function name="f:min">
    <xsl:param name="a"/><xsl:param name="b"/>
    <func:result select="$a * ($a &lt;= $b) + $b * ($a > $b)"/>
  </func:function>
  <func:function name="f:bytes">
    <xsl:param name="units"/>
    <func:result select="sum(exsl:node-set($units)//*[not(g:gBSDUnit | g:Parameter)]/@length)"/>
  </func:function>

  <xsl:variable name="stream" select="key('unit', 'Codestream')"/>
  <xsl:variable name="siz" select="key('unit', 'SIZ')"/>
  <xsl:variable name="factor" select="math:power(2, $reduce)"/>
  <xsl:variable name="is-grey" select="$grey = 'true'"/>
  <xsl:variable name="boxed" select="boolean(key('unit', 'Box'))"/>
  <xsl:variable name="has-plt" select="boolean(key('unit', 'PLT'))"/>
  <xsl:variable name="components" select="f:values($siz, 'Csiz') * not($is-grey) + $is-grey"/>
  <xsl:variable name="spacing" select="math:max(f:values($siz, 'XRsiz') | f:values($siz, 'YRsiz'))"/>
  <xsl:variable name="precincts" select="number(substring-before(concat(substring($stream/@marker, 2), ' '), ' '))"/>
  <xsl:variable name="ranks" select="f:min($layers * $precincts, number(concat($packets, substring('1e15', 1, 4 * ($packets = '')))))"/>
  <xsl:variable name="new-layers" select="ceiling(-f:min(f:min(-$ranks, -$focus-packets), -1) div $precincts)"/>
  <xsl:variable name="area" select="str:tokenize($region, ', ')"/>
  <xsl:variable name="foci" select="str:tokenize($focus, ', ')"/>

  <!-- Geometry: coordinates are halved, rounding up. -->
  <func:function name="f:edge">
    <xsl:param name="axis"/><xsl:param name="tile"/>
    <xsl:variable name="at" select="f:values($siz, concat($axis, 'TOsiz')) + $tile * f:values($siz, concat($axis, 'Tsiz'))"/>
    <func:result select="f:min(-f:min(-$at, -f:values($siz, concat($axis, 'Osiz'))), number(f:values($siz, concat($axis, 'siz'))))"/>
  </func:function>
  <func:function name="f:vanishes">
    <xsl:param name="axis"/><xsl:param name="tile"/>
    <func:result select="ceiling(f:edge($axis, $tile) div $factor) = ceiling(f:edge($axis, $tile + 1) div $factor)"/>
  </func:function>
  <func:function name="f:axis">
    <xsl:param name="axis"/><xsl:param name="offset"/><xsl:param name="length"/>
    <xsl:variable name="start" select="number(f:values($siz, concat($axis, 'Osiz')))"/>
    <xsl:variable name="end" select="number(f:values($siz, concat($axis, 'siz')))"/>
    <xsl:variable name="origin" select="number(f:values($siz, concat($axis, 'TOsiz')))"/>
    <xsl:variable name="tile" select="number(f:values($siz, concat($axis, 'Tsiz')))"/>
    <xsl:variable name="a" select="floor(($start + sum($offset) - $origin) div $tile)"/>
    <xsl:variable name="b" select="floor((f:min($end, $start + sum($offset | $length) + $end * not($length)) - 1 - $origin) div $tile)"/>
    <xsl:variable name="first" select="$a + f:vanishes($axis, $a)"/>
    <xsl:variable name="count" select="$b - f:vanishes($axis, $b) - $first + 1"/>
    <xsl:variable name="new-end" select="ceiling(f:edge($axis, $first + $count) div $factor)"/>
    <xsl:variable name="new-origin" select="ceiling(($origin + $first * $tile) div $factor)"/>
    <xsl:if test="not($count > 0)">
      <xsl:message terminate="yes">the cut leaves no sample</xsl:message>
    </xsl:if>
    <xsl:if test="$count > 1 and $tile mod $factor">
      <xsl:message terminate="yes">tiles of <xsl:value-of select="$tile"/> cannot be halved so often</xsl:message>
    </xsl:if>
    <xsl:variable name="shift" select="$new-origin * contains($stream/@marker, concat('movable-', $axis))"/>
    <xsl:variable name="new-start" select="ceiling(f:edge($axis, $first) div $factor) - $shift"/>
    <xsl:variable name="result">
      <axis first="{$first}" count="{$count}" all="{ceiling(($end - $origin) div $tile)}" was="{$start}"
            start="{$new-start}" end="{$new-end - $shift}" origin="{$new-origin - $shift}"
            tile="{($count > 1) * $tile div $factor + ($count = 1) * ($new-end - $new-origin)}"
            moves="{$new-end - $shift != $end or $new-start != $start}"/>
    </xsl:variable>
    <func:result select="exsl:node-set($result)/*"/>
  </func:function>
  <xsl:variable name="x" select="f:axis('X', $area[1], $area[3])"/>
  <xsl:variable name="y" select="f:axis('Y', $area[2], $area[4])"/>

  <!-- Whether the current packet's precinct lies within a margin of one of the boxes. -->
  <func:function name="f:within">
    <xsl:param name="boxes"/><xsl:param name="margin"/>
    <xsl:variable name="left" select="f:mark(., 'X') - $x/@was - $margin"/>
    <xsl:variable name="right" select="f:mark(., 'U') - $x/@was + $margin"/>
    <xsl:variable name="top" select="f:mark(., 'Y') - $y/@was - $margin"/>
    <xsl:variable name="bottom" select="f:mark(., 'V') - $y/@was + $margin"/>
    <func:result select="boolean($boxes[position() mod 4 = 1][. &lt; $right and . + following-sibling::*[2] > $left
        and following-sibling::*[1] &lt; $bottom and following-sibling::*[1] + following-sibling::*[3] > $top])"/>
  </func:function>

  <!-- New values. -->
  <func:function name="f:number">
    <xsl:param name="name"/><xsl:param name="length"/><xsl:param name="value"/>
    <func:result>
      <Parameter name=":J2K:{$name}" length="{$length}">
        <Value xsi:type="xs:unsignedLong"><xsl:value-of select="format-number($value, '0')"/></Value>
      </Parameter>
    </func:result>
  </func:function>
  <func:function name="f:hex">
    <xsl:param name="name"/><xsl:param name="digits"/>
    <func:result>
      <Parameter name=":J2K:{$name}" length="{string-length($digits) div 2}">
        <Value xsi:type="xs:hexBinary"><xsl:value-of select="$digits"/></Value>
      </Parameter>
    </func:result>
  </func:function>
  <func:function name="f:segment">
    <xsl:param name="label"/><xsl:param name="code"/><xsl:param name="body"/>
    <func:result>
      <gBSDUnit syntacticalLabel=":J2K:{$label}">
        <xsl:copy-of select="f:number('Code', 2, $code)"/>
        <xsl:copy-of select="f:number('Length', 2, f:bytes($body) + 2)"/>
        <xsl:copy-of select="$body"/>
      </gBSDUnit>
    </func:result>
  </func:function>
  <func:function name="f:box">
    <xsl:param name="name"/><xsl:param name="body"/>
    <func:result>
      <gBSDUnit syntacticalLabel=":J2K:Box" marker="{$name}">
        <xsl:copy-of select="f:number('Length', 4, f:bytes($body) + 8)"/>
        <Parameter name=":J2K:Type" length="4">
          <Value xsi:type="xs:string"><xsl:value-of select="substring(concat($name, ' '), 1, 4)"/></Value>
        </Parameter>
        <xsl:copy-of select="$body"/>
      </gBSDUnit>
    </func:result>
  </func:function>

  <xsl:template match="@* | *"><xsl:copy><xsl:apply-templates select="@* | *"/></xsl:copy></xsl:template>
  <xsl:template match="g:gBSDUnit | g:Parameter"><xsl:copy-of select="."/></xsl:template>

  <xsl:template match="dia:Description">
    <xsl:variable name="problem">
      <xsl:choose>
        <xsl:when test="not($stream)">this is not CAIN's description of a JPEG 2000 stream</xsl:when>
        <xsl:when test="translate(concat($reduce, $layers, $packets, $focus-packets), '0123456789', '') or not($layers > 0 and $reduce >= 0)">
          <xsl:text>reduce, layers, packets and focus-packets are whole numbers, and layers is at least 1</xsl:text>
        </xsl:when>
        <xsl:when test="translate(concat($region, $focus), '0123456789, ', '') or count($foci) mod 4 or ($area and count($area) != 4)">
          <xsl:text>region is a box X,Y,W,H, and focus is a list of them</xsl:text>
        </xsl:when>
        <xsl:when test="not($is-grey or $grey = 'false')">grey is true or false</xsl:when>
        <xsl:when test="not($format = '' or $format = 'jp2' or $format = 'j2k')">format is jp2 or j2k</xsl:when>
        <xsl:when test="f:values(key('unit', 'COD') | key('unit', 'COC'), 'Levels') &lt; $reduce">it has too few resolutions for that</xsl:when>
        <xsl:when test="$is-grey and not(contains($stream/@marker, 'luminance'))">no one component holds its luminance</xsl:when>
        <xsl:when test="$format != '' and ($format = 'jp2') != $boxed and not(contains($stream/@marker, 'plain'))">
          <xsl:text>its colours depend on the boxes around the codestream</xsl:text>
        </xsl:when>
      </xsl:choose>
    </xsl:variable>
    <xsl:if test="string($problem)"><xsl:message terminate="yes"><xsl:value-of select="$problem"/></xsl:message></xsl:if>
    <xsl:copy>
      <xsl:copy-of select="@*"/>
      <xsl:choose>
        <xsl:when test="$format = 'j2k'"><xsl:apply-templates select="$stream"/></xsl:when>
        <xsl:when test="$format = 'jp2' and not($boxed)"><xsl:call-template name="new-boxes"/></xsl:when>
        <xsl:otherwise><xsl:apply-templates select="*"/></xsl:otherwise>
      </xsl:choose>
    </xsl:copy>
  </xsl:template>

  <!-- Boxes. -->
  <xsl:template name="new-boxes">
    <xsl:variable name="size">
      <xsl:call-template name="size"/>
      <xsl:copy-of select="f:number('Components', 2, $components)"/>
      <xsl:copy-of select="f:number('Depth', 1, f:values($siz, 'Ssiz'))"/>
      <xsl:copy-of select="f:hex('Flags', '070000')"/>
    </xsl:variable>
    <xsl:variable name="header">
      <xsl:copy-of select="f:box('ihdr', $size)"/>
      <xsl:copy-of select="f:box('colr', f:hex('Colours', concat('0100000000001', number($components = 1))))"/>
    </xsl:variable>
    <xsl:variable name="picture"><xsl:apply-templates select="$stream"/></xsl:variable>
    <xsl:copy-of select="f:hex('Signature', '0000000c6a5020200d0a870a')"/>
    <xsl:copy-of select="f:box('ftyp', f:hex('Brands', '6a703220000000006a703220'))"/>
    <xsl:copy-of select="f:box('jp2h', $header)"/>
    <xsl:copy-of select="f:box('jp2c', $picture)"/>
  </xsl:template>
  <xsl:template name="size">
    <xsl:copy-of select="f:number('Height', 4, $y/@end - $y/@start)"/>
    <xsl:copy-of select="f:number('Width', 4, $x/@end - $x/@start)"/>
  </xsl:template>

  <xsl:template match="*[@syntacticalLabel = ':J2K:Box'][*]" priority="2">
    <xsl:variable name="body">
      <xsl:if test="@marker = 'ihdr'"><xsl:call-template name="size"/></xsl:if>
      <xsl:apply-templates select="*[position() > 1 + 2 * (current()/@marker = 'ihdr')]"/>
    </xsl:variable>
    <xsl:copy-of select="f:box(@marker, $body)"/>
    <xsl:if test="@marker = 'ihdr' and $is-grey"><xsl:copy-of select="f:box('colr', f:hex('Colours', '01000000000011'))"/></xsl:if>
  </xsl:template>
  <xsl:template match="*[@syntacticalLabel = ':J2K:Box']" priority="1">
    <xsl:if test="not(contains(' cidx fidx iptr prxy ', concat(' ', @marker, ' '))
        or (@marker = 'geo' and ($x | $y)/@moves = 'true')
        or ($is-grey and (@marker = 'colr' or @marker = 'bpcc' or @marker = 'cdef')))">
      <xsl:copy-of select="."/>
    </xsl:if>
  </xsl:template>
  <xsl:template match="*[@name = ':J2K:Components' or @name = ':J2K:Depth']" priority="1">
    <xsl:choose>
      <xsl:when test="not($is-grey)"><xsl:copy-of select="."/></xsl:when>
      <xsl:when test="@length = 2"><xsl:copy-of select="f:number('Components', 2, 1)"/></xsl:when>
      <xsl:otherwise><xsl:copy-of select="f:number('Depth', 1, f:values($siz, 'Ssiz'))"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>
  <xsl:template match="*[@name = ':J2K:Metres']" priority="1"/>
  <xsl:template match="*[@name = ':J2K:Samples']" priority="1">
    <xsl:variable name="metres" select="following-sibling::*[1]"/>
    <xsl:variable name="by" select="math:power($factor, $metres * $factor > 65535)"/>
    <xsl:copy-of select="f:number('Samples', 2, -f:min(-round(. div $by), -($by > 1)))"/>
    <xsl:copy-of select="f:number('Metres', 2, $metres * $factor div $by)"/>
  </xsl:template>

  <!-- Marker segments. Those that say where packets lie, or in what order, are dropped or made anew. -->
  <xsl:template priority="1" match="*[@syntacticalLabel][contains(' TLM PLM PLT POC PPM PPT SOT SOD SOP Packet Reserved Padding ',
      concat(' ', substring(@syntacticalLabel, 6), ' '))]"/>

  <xsl:template match="*[@syntacticalLabel = ':J2K:SIZ']" priority="3">
    <xsl:variable name="body">
      <xsl:copy-of select="f:number('Rsiz', 2, 0)"/>
      <xsl:copy-of select="f:number('Xsiz', 4, $x/@end)"/><xsl:copy-of select="f:number('Ysiz', 4, $y/@end)"/>
      <xsl:copy-of select="f:number('XOsiz', 4, $x/@start)"/><xsl:copy-of select="f:number('YOsiz', 4, $y/@start)"/>
      <xsl:copy-of select="f:number('XTsiz', 4, $x/@tile)"/><xsl:copy-of select="f:number('YTsiz', 4, $y/@tile)"/>
      <xsl:copy-of select="f:number('XTOsiz', 4, $x/@origin)"/><xsl:copy-of select="f:number('YTOsiz', 4, $y/@origin)"/>
      <xsl:copy-of select="f:number('Csiz', 2, $components)"/>
      <xsl:copy-of select="*[position() > 12 and position() &lt;= 12 + 3 * $components]"/>
    </xsl:variable>
    <xsl:copy-of select="f:segment('SIZ', 65361, $body)"/>
  </xsl:template>

  <xsl:template match="*[g:Parameter/@name = ':J2K:Code']" priority="2">
    <xsl:if test="not($is-grey and f:values(., 'Component') > 0)">
      <xsl:variable name="steps" select="count(f:values(., 'Step'))"/>
      <xsl:variable name="dropped" select="$reduce * boolean(f:values(., 'Precinct')) + boolean($steps) * f:min(3 * $reduce, $steps - 1)
          + ($is-grey and @syntacticalLabel = ':J2K:CRG') * (count(*) - 6)"/>
      <xsl:variable name="body"><xsl:apply-templates select="*[position() > 2 and position() &lt;= last() - $dropped]"/></xsl:variable>
      <xsl:copy-of select="f:segment(substring(@syntacticalLabel, 6), f:values(., 'Code'), $body)"/>
    </xsl:if>
  </xsl:template>
  <xsl:template match="*[@name = ':J2K:Levels']" priority="1"><xsl:copy-of select="f:number('Levels', 1, . - $reduce)"/></xsl:template>
  <xsl:template match="*[@name = ':J2K:Layers']" priority="1"><xsl:copy-of select="f:number('Layers', 2, f:min(number(.), $new-layers))"/></xsl:template>
  <xsl:template match="*[@name = ':J2K:Transform']" priority="1"><xsl:copy-of select="f:number('Transform', 1, . * not($is-grey))"/></xsl:template>

  <!-- The codestream. -->
  <xsl:template match="*[@syntacticalLabel = ':J2K:Codestream']" priority="1">
    <xsl:variable name="made">
      <xsl:for-each select="*[@syntacticalLabel = ':J2K:TilePart'][generate-id() = generate-id(key('tile', substring(@marker, 2)))]">
        <xsl:sort select="f:mark(., 'T')" data-type="number"/>
        <xsl:variable name="column" select="f:mark(., 'T') mod $x/@all - $x/@first"/>
        <xsl:variable name="row" select="floor(f:mark(., 'T') div $x/@all) - $y/@first"/>
        <xsl:if test="$column >= 0 and $column &lt; $x/@count and $row >= 0 and $row &lt; $y/@count">
          <xsl:call-template name="tile">
            <xsl:with-param name="number" select="$row * $x/@count + $column"/>
            <xsl:with-param name="units" select="key('tile', substring(@marker, 2))/*"/>
          </xsl:call-template>
        </xsl:if>
      </xsl:for-each>
    </xsl:variable>
    <xsl:variable name="tiles" select="exsl:node-set($made)/*"/>
    <xsl:variable name="listed" select="boolean(key('unit', 'TLM'))"/>
    <gBSDUnit syntacticalLabel=":J2K:Codestream">
      <xsl:apply-templates select="*[@syntacticalLabel != ':J2K:TilePart' and @syntacticalLabel != ':J2K:EOC']"/>
      <xsl:for-each select="$tiles[$listed and position() mod 10000 = 1]">
        <xsl:variable name="body">
          <xsl:copy-of select="f:number('Number', 1, position() - 1)"/>
          <xsl:copy-of select="f:hex('Widths', '60')"/>
          <xsl:for-each select=". | following-sibling::*[position() &lt; 10000]">
            <xsl:copy-of select="*[1]/*[position() = 3 or position() = 4]"/>
          </xsl:for-each>
        </xsl:variable>
        <xsl:copy-of select="f:segment('TLM', 65365, $body)"/>
      </xsl:for-each>
      <xsl:copy-of select="$tiles"/>
      <xsl:copy-of select="*[@syntacticalLabel = ':J2K:EOC']"/>
    </gBSDUnit>
  </xsl:template>

  <xsl:template name="tile">
    <xsl:param name="number"/><xsl:param name="units"/>
    <xsl:variable name="cod" select="(($stream/* | $units)[@syntacticalLabel = ':J2K:COD'])[last()]"/>
    <xsl:variable name="order" select="number(f:values($cod, 'Order'))"/>
    <xsl:variable name="sop" select="floor(f:values($cod, 'Flags') div 2) mod 2"/>
    <xsl:variable name="empty" select="substring('00ff92', 1, 2 + 4 * (f:values($cod, 'Flags') >= 4))"/>
    <xsl:variable name="made">
      <xsl:for-each select="$units[@syntacticalLabel = ':J2K:Packet']
          [f:mark(., 'L') &lt; $new-layers and f:mark(., 'D') >= $reduce and f:mark(., 'C') &lt; $components]">
        <!-- LRCP, RLCP, RPCL, PCRL and CPRL are 0 to 4. Halving can change the order of positions. -->
        <xsl:sort data-type="number" select="($order = 0) * f:mark(., 'L') + ($order = 1 or $order = 2) * f:mark(., 'R') + ($order = 4) * f:mark(., 'C')"/>
        <xsl:sort data-type="number" select="($order &lt; 2) * ((f:mark(., 'L') * 64 + f:mark(., 'R')) * 16384 + f:mark(., 'C'))"/>
        <xsl:sort data-type="number" select="ceiling(f:mark(., 'Y') div $factor)"/>
        <xsl:sort data-type="number" select="ceiling(f:mark(., 'X') div $factor)"/>
        <xsl:sort data-type="number" select="(f:mark(., 'C') * 64 + f:mark(., 'R')) * 65536 + f:mark(., 'L')"/>
        <xsl:variable name="rank" select="f:mark(., 'L') * $precincts + f:mark(., 'P')"/>
        <gBSDUnit syntacticalLabel=":J2K:Packet">
          <xsl:if test="$sop">
            <xsl:copy-of select="f:segment('SOP', 65425, f:number('Number', 2, (position() - 1) mod 65536))"/>
          </xsl:if>
          <xsl:choose>
            <xsl:when test="not(contains(@marker, 'absent')) and (not($area) or f:within($area, 10 * $spacing * math:power(2, f:mark(., 'D'))))
                and ($rank &lt; $ranks or ($rank &lt; $focus-packets and f:within($foci, 0)))">
              <xsl:if test="contains(@marker, 'H')"><xsl:copy-of select="f:hex('Header', substring-after(@marker, 'H'))"/></xsl:if>
              <xsl:copy-of select="."/>
            </xsl:when>
            <xsl:otherwise><xsl:copy-of select="f:hex('Header', $empty)"/></xsl:otherwise>
          </xsl:choose>
        </gBSDUnit>
      </xsl:for-each>
    </xsl:variable>
    <xsl:variable name="rest">
      <xsl:apply-templates select="$units"/>
      <xsl:for-each select="exsl:node-set($made)/*[$has-plt and position() mod 10000 = 1]">
        <xsl:variable name="body">
          <xsl:copy-of select="f:number('Number', 1, position() - 1)"/>
          <xsl:for-each select=". | following-sibling::*[position() &lt; 10000]">
            <xsl:call-template name="length"><xsl:with-param name="value" select="f:bytes(.)"/></xsl:call-template>
          </xsl:for-each>
        </xsl:variable>
        <xsl:copy-of select="f:segment('PLT', 65368, $body)"/>
      </xsl:for-each>
      <xsl:copy-of select="f:hex('SOD', 'ff93')"/>
      <xsl:copy-of select="$made"/>
    </xsl:variable>
    <xsl:variable name="sot">
      <xsl:copy-of select="f:number('Tile', 2, $number)"/>
      <xsl:copy-of select="f:number('TileLength', 4, 12 + f:bytes($rest))"/>
      <xsl:copy-of select="f:hex('Part', '0001')"/>
    </xsl:variable>
    <gBSDUnit syntacticalLabel=":J2K:TilePart" marker="T{$number}">
      <xsl:copy-of select="f:segment('SOT', 65424, $sot)"/>
      <xsl:copy-of select="$rest"/>
    </gBSDUnit>
  </xsl:template>

  <!-- Seven bits a byte, and the top bit on all but the last. -->
  <xsl:template name="length">
    <xsl:param name="value"/><xsl:param name="top" select="0"/>
    <xsl:if test="$value > 127">
      <xsl:call-template name="length">
        <xsl:with-param name="value" select="floor($value div 128)"/><xsl:with-param name="top" select="128"/>
      </xsl:call-template>
    </xsl:if>
    <xsl:copy-of select="f:number('PacketLength', 1, $top + $value mod 128)"/>
  </xsl:template>
</xsl:stylesheet>
