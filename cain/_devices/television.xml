<?xml version="1.0" encoding="UTF-8"?>
<!-- 3840x2160 with HDR10 and HLG; JPEG, PNG; H.264, HEVC, MPEG-2; 5.1; 40 Mbit/s -->
<DIA xmlns="urn:mpeg:mpeg21:2003:01-DIA-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="UsageEnvironmentType">
    <UsageEnvironmentProperty xsi:type="TerminalsType">
      <Terminal>
        <TerminalCapability xsi:type="CodecCapabilitiesType">
          <Decoding xsi:type="ImageCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001:4"/> <!-- JPEG -->
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:15"/> <!-- PNG -->
          </Decoding>
          <Decoding xsi:type="VideoCapabilitiesType">
            <Format href="urn:dvb:metadata:cs:VideoCodecCS:2022:1.4.16"/> <!-- H.264 High, level 5.1 -->
            <Format href="urn:dvb:metadata:cs:VideoCodecCS:2022:4.2.16"/> <!-- HEVC Main 10, level 5.1 -->
            <Format href="urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001:2.2.4"/> <!-- MPEG-2 Main Profile, High level -->
            <Format href="urn:cain:cs:FormatCS:2026:mov-text"/>
            <Format href="urn:cain:cs:FormatCS:2026:srt"/>
          </Decoding>
          <Decoding xsi:type="AudioCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:4.3"/> <!-- AAC -->
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:4.4"/> <!-- MP3 -->
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:3.2"/> <!-- MP2 -->
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:1"/> <!-- AC-3 -->
            <Format href="urn:dvb:metadata:cs:AudioCodecCS:2024:3.1"/> <!-- E-AC-3 -->
          </Decoding>
          <Decoding xsi:type="TransportCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:5"/> <!-- MP4 -->
            <Format href="urn:cain:cs:FormatCS:2026:mkv"/>
            <Format href="urn:cain:cs:FormatCS:2026:mpeg-ts"/>
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:4"/> <!-- MP3 file -->
          </Decoding>
        </TerminalCapability>
        <TerminalCapability xsi:type="DisplaysType">
          <Display>
            <DisplayCapability xsi:type="DisplayCapabilityType" colorCapable="true">
              <Mode refreshRate="60"><Resolution horizontal="3840" vertical="2160"/></Mode>
              <RenderingFormat href="urn:cain:cs:FormatCS:2026:hdr10"/>
              <RenderingFormat href="urn:cain:cs:FormatCS:2026:hlg"/>
            </DisplayCapability>
          </Display>
        </TerminalCapability>
        <TerminalCapability xsi:type="AudioOutputsType">
          <AudioOutput>
            <AudioOutputCapability xsi:type="AudioOutputCapabilitiesType" numChannels="6"/>
          </AudioOutput>
        </TerminalCapability>
      </Terminal>
    </UsageEnvironmentProperty>
    <UsageEnvironmentProperty xsi:type="NetworksType">
      <Network>
        <NetworkCharacteristic xsi:type="NetworkCapabilityType" maxCapacity="40000000"/>
      </Network>
    </UsageEnvironmentProperty>
  </Description>
</DIA>
