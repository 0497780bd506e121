<?xml version="1.0" encoding="UTF-8"?>
<CAT xmlns="urn:cain:capabilities:1" name="av-transcoder" version="1" category="transcoder">
  <Summary>Transcodes and remuxes video and sound, and decodes and encodes raw frames and samples.</Summary>
  <Adaptation cost="20">
    <From kinds="video" formats="any"/>
    <To kind="video" formats="mp4 webm mkv mov 3gp mpeg-ps mpeg-ts avi y4m raw"/>
    <Operations>scale crop colour frame-rate trim channels sample-rate quality budget copy subtitles hdr focus pan live
      schedule layers tone loudness</Operations>
  </Adaptation>
  <Adaptation cost="5">
    <From kinds="audio video" formats="any"/>
    <To kind="audio" formats="mp4 mp3 ogg flac wav webm mkv mov 3gp amr adts mpeg-ts mpeg-ps avi raw"/>
    <Operations>trim channels sample-rate quality budget copy live loudness</Operations>
  </Adaptation>
  <Adaptation cost="15">
    <From kinds="video animation" formats="raw"/>
    <To kind="video" formats="mp4 webm mkv mov 3gp mpeg-ps mpeg-ts avi y4m"/>
    <Operations>scale colour frame-rate channels sample-rate quality budget focus layers tone loudness</Operations>
  </Adaptation>
  <Adaptation cost="4">
    <From kinds="audio" formats="raw"/>
    <To kind="audio" formats="mp4 mp3 ogg flac wav webm mkv mov 3gp amr adts mpeg-ts mpeg-ps avi"/>
    <Operations>channels sample-rate quality budget loudness</Operations>
  </Adaptation>
  <Adaptation cost="8">
    <From kinds="video" formats="any"/>
    <To kind="animation" formats="raw"/>
    <Operations>scale crop frame-rate trim pan</Operations>
  </Adaptation>
  <Adaptation cost="3">
    <From kinds="video" formats="any"/>
    <To kind="image" formats="raw"/>
    <Operations>scale crop trim</Operations>
  </Adaptation>
  <Encoder codec="h264" cost="4" profiles="high main constrained-baseline" needs="ffmpeg:libx264"/>
  <Encoder codec="hevc" cost="20" profiles="main main-10" needs="ffmpeg:libx265" minSide="16"/>
  <Encoder codec="av1" cost="15" profiles="main" needs="ffmpeg:libsvtav1" minSide="64" maxHeight="8704"/>
  <Encoder codec="vp9" cost="18" profiles="0 2" needs="ffmpeg:libvpx-vp9"/>
  <Encoder codec="vp8" cost="19" needs="ffmpeg:libvpx"/>
  <Encoder codec="mpeg4" cost="5" profiles="simple" needs="ffmpeg:mpeg4"/>
  <Encoder codec="mpeg2" cost="6" profiles="main simple" needs="ffmpeg:mpeg2video"/>
  <Encoder codec="mpeg1" cost="7" needs="ffmpeg:mpeg1video"/>
  <Encoder codec="h263" cost="8" needs="ffmpeg:h263"/>
  <Encoder codec="yuv" cost="30" needs="ffmpeg:rawvideo"/>
  <Encoder codec="aac" cost="1" profiles="lc" needs="ffmpeg:aac"/>
  <Encoder codec="mp3" cost="1.2" needs="ffmpeg:libmp3lame"/>
  <Encoder codec="opus" cost="1.4" needs="ffmpeg:libopus"/>
  <Encoder codec="vorbis" cost="1.6" needs="ffmpeg:libvorbis"/>
  <Encoder codec="mp2" cost="1.8" needs="ffmpeg:mp2"/>
  <Encoder codec="ac3" cost="2" needs="ffmpeg:ac3"/>
  <Encoder codec="amr-nb" cost="2" needs="ffmpeg:libopencore_amrnb"/>
  <Encoder codec="flac" cost="2" needs="ffmpeg:flac"/>
  <Encoder codec="pcm" cost="3" needs="ffmpeg:pcm_s16le"/>
</CAT>
