<?xml version="1.0" encoding="UTF-8"?>
<Mpeg7 xmlns="urn:mpeg:mpeg7:schema:2004" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="ClassificationSchemeDescriptionType">
    <ClassificationScheme uri="urn:cain:cs:FormatCS:2026">
      <Term termID="webp">
        <Name>WebP</Name>
        <Definition>File format, image/webp</Definition>
      </Term>
      <Term termID="avif">
        <Name>AVIF</Name>
        <Definition>File format, image/avif</Definition>
      </Term>
      <Term termID="j2k">
        <Name>JPEG 2000 codestream</Name>
        <Definition>File format, image/j2c</Definition>
      </Term>
      <Term termID="heic">
        <Name>HEIC</Name>
        <Definition>File format, image/heic</Definition>
      </Term>
      <Term termID="qoi">
        <Name>QOI</Name>
        <Definition>File format, image/qoi</Definition>
      </Term>
      <Term termID="webm">
        <Name>WebM</Name>
        <Definition>File format, video/webm</Definition>
      </Term>
      <Term termID="objects">
        <Name>Matroska with object streams</Name>
        <Definition>File format, video/x-matroska</Definition>
      </Term>
      <Term termID="mkv">
        <Name>Matroska</Name>
        <Definition>File format, video/x-matroska</Definition>
      </Term>
      <Term termID="3gp">
        <Name>3GP</Name>
        <Definition>File format, video/3gpp</Definition>
      </Term>
      <Term termID="mpeg-ps">
        <Name>MPEG-PS</Name>
        <Definition>File format, video/mpeg</Definition>
      </Term>
      <Term termID="mpeg-ts">
        <Name>MPEG-TS</Name>
        <Definition>File format, video/mp2t</Definition>
      </Term>
      <Term termID="y4m">
        <Name>Y4M</Name>
        <Definition>File format, video/x-yuv4mpeg</Definition>
      </Term>
      <Term termID="ogg">
        <Name>Ogg</Name>
        <Definition>File format, video/ogg</Definition>
      </Term>
      <Term termID="flac">
        <Name>FLAC</Name>
        <Definition>File format, audio/flac</Definition>
      </Term>
      <Term termID="amr">
        <Name>AMR</Name>
        <Definition>File format, audio/amr</Definition>
      </Term>
      <Term termID="adts">
        <Name>AAC (ADTS)</Name>
        <Definition>File format, audio/aac</Definition>
      </Term>
      <Term termID="flv">
        <Name>Flash video</Name>
        <Definition>File format, video/x-flv</Definition>
      </Term>
      <Term termID="text">
        <Name>plain text</Name>
        <Definition>File format, text/plain</Definition>
      </Term>
      <Term termID="vtt">
        <Name>WebVTT</Name>
        <Definition>File format, text/vtt</Definition>
      </Term>
      <Term termID="av1">
        <Name>AV1</Name>
        <Definition>Coding format, video</Definition>
      </Term>
      <Term termID="vp9">
        <Name>VP9</Name>
        <Definition>Coding format, video</Definition>
      </Term>
      <Term termID="vp8">
        <Name>VP8</Name>
        <Definition>Coding format, video</Definition>
      </Term>
      <Term termID="theora">
        <Name>Theora</Name>
        <Definition>Coding format, video</Definition>
      </Term>
      <Term termID="prores">
        <Name>ProRes</Name>
        <Definition>Coding format, video</Definition>
      </Term>
      <Term termID="yuv">
        <Name>uncompressed video</Name>
        <Definition>Coding format, video</Definition>
      </Term>
      <Term termID="opus">
        <Name>Opus</Name>
        <Definition>Coding format, audio</Definition>
      </Term>
      <Term termID="vorbis">
        <Name>Vorbis</Name>
        <Definition>Coding format, audio</Definition>
      </Term>
      <Term termID="truehd">
        <Name>TrueHD</Name>
        <Definition>Coding format, audio</Definition>
      </Term>
      <Term termID="alac">
        <Name>ALAC</Name>
        <Definition>Coding format, audio</Definition>
      </Term>
      <Term termID="mov-text">
        <Name>3GPP timed text</Name>
        <Definition>Coding format, subtitle</Definition>
      </Term>
      <Term termID="srt">
        <Name>SubRip</Name>
        <Definition>Coding format, subtitle</Definition>
      </Term>
      <Term termID="ass">
        <Name>SubStation Alpha</Name>
        <Definition>Coding format, subtitle</Definition>
      </Term>
      <Term termID="webvtt">
        <Name>WebVTT</Name>
        <Definition>Coding format, subtitle</Definition>
      </Term>
      <Term termID="pgs">
        <Name>Blu-ray subtitles</Name>
        <Definition>Coding format, subtitle</Definition>
      </Term>
      <Term termID="dvdsub">
        <Name>DVD subtitles</Name>
        <Definition>Coding format, subtitle</Definition>
      </Term>
      <Term termID="dvbsub">
        <Name>DVB subtitles</Name>
        <Definition>Coding format, subtitle</Definition>
      </Term>
      <Term termID="animation">
        <Name>animation</Name>
        <Definition>Modality</Definition>
      </Term>
      <Term termID="slideshow">
        <Name>slideshow</Name>
        <Definition>Modality</Definition>
      </Term>
      <Term termID="hdr10">
        <Name>hdr10</Name>
        <Definition>Dynamic range that a display renders</Definition>
      </Term>
      <Term termID="hlg">
        <Name>hlg</Name>
        <Definition>Dynamic range that a display renders</Definition>
      </Term>
      <Term termID="dolby-vision">
        <Name>dolby-vision</Name>
        <Definition>Dynamic range that a display renders</Definition>
      </Term>
    </ClassificationScheme>
  </Description>
</Mpeg7>
