<?xml version="1.0" encoding="UTF-8"?>
<!-- 1920 pixels either way; JPEG, PNG, GIF, WebP; H.264, HEVC; stereo; 8 Mbit/s -->
<DIA xmlns="urn:mpeg:mpeg21:2003:01-DIA-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="UsageEnvironmentType">
    <UsageEnvironmentProperty xsi:type="TerminalsType">
      <Terminal>
        <TerminalCapability xsi:type="CodecCapabilitiesType">
          <Decoding xsi:type="ImageCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001:4"/> <!-- JPEG -->
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:15"/> <!-- PNG -->
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:12"/> <!-- GIF -->
            <Format href="urn:cain:cs:FormatCS:2026:webp"/>
          </Decoding>
          <Decoding xsi:type="VideoCapabilitiesType">
            <Format href="urn:dvb:metadata:cs:VideoCodecCS:2022:1.4.14"/> <!-- H.264 High, level 4.2 -->
            <Format href="urn:dvb:metadata:cs:VideoCodecCS:2022:4.2.16"/> <!-- HEVC Main 10, level 5.1 -->
            <Format href="urn:cain:cs:FormatCS:2026:mov-text"/>
          </Decoding>
          <Decoding xsi:type="AudioCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:4.3"/> <!-- AAC -->
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:4.4"/> <!-- MP3 -->
          </Decoding>
          <Decoding xsi:type="TransportCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:5"/> <!-- MP4 -->
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:4"/> <!-- MP3 file -->
          </Decoding>
        </TerminalCapability>
        <TerminalCapability xsi:type="DisplaysType">
          <Display>
            <DisplayCapability xsi:type="DisplayCapabilityType" colorCapable="true">
              <Mode refreshRate="60"><Resolution horizontal="1920" vertical="1920"/></Mode>
            </DisplayCapability>
          </Display>
        </TerminalCapability>
        <TerminalCapability xsi:type="AudioOutputsType">
          <AudioOutput>
            <AudioOutputCapability xsi:type="AudioOutputCapabilitiesType" numChannels="2"/>
          </AudioOutput>
        </TerminalCapability>
      </Terminal>
    </UsageEnvironmentProperty>
    <UsageEnvironmentProperty xsi:type="NetworksType">
      <Network>
        <NetworkCharacteristic xsi:type="NetworkCapabilityType" maxCapacity="8000000"/>
      </Network>
    </UsageEnvironmentProperty>
  </Description>
</DIA>
