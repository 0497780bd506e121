<?xml version="1.0" encoding="UTF-8"?>
<!-- 176x144; JPEG, GIF; MPEG-4, H.263; mono AAC, AMR; 128 kbit/s -->
<DIA xmlns="urn:mpeg:mpeg21:2003:01-DIA-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="UsageEnvironmentType">
    <UsageEnvironmentProperty xsi:type="TerminalsType">
      <Terminal>
        <TerminalCapability xsi:type="CodecCapabilitiesType">
          <Decoding xsi:type="ImageCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001:4"/> <!-- JPEG -->
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:12"/> <!-- GIF -->
          </Decoding>
          <Decoding xsi:type="VideoCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001:3.1.4"/> <!-- MPEG-4 Simple Profile, level 3 -->
            <Format href="urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001:8"/> <!-- H.263 -->
          </Decoding>
          <Decoding xsi:type="AudioCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:4.3.1"/> <!-- AAC LC -->
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:6"/> <!-- AMR-NB -->
          </Decoding>
          <Decoding xsi:type="TransportCapabilitiesType">
            <Format href="urn:cain:cs:FormatCS:2026:3gp"/>
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:5"/> <!-- MP4 -->
            <Format href="urn:cain:cs:FormatCS:2026:amr"/>
          </Decoding>
        </TerminalCapability>
        <TerminalCapability xsi:type="DisplaysType">
          <Display>
            <DisplayCapability xsi:type="DisplayCapabilityType" colorCapable="true" sRGB="true">
              <Mode refreshRate="15"><Resolution horizontal="176" vertical="144"/></Mode>
            </DisplayCapability>
          </Display>
        </TerminalCapability>
        <TerminalCapability xsi:type="AudioOutputsType">
          <AudioOutput>
            <AudioOutputCapability xsi:type="AudioOutputCapabilitiesType" numChannels="1"/>
          </AudioOutput>
        </TerminalCapability>
      </Terminal>
    </UsageEnvironmentProperty>
    <UsageEnvironmentProperty xsi:type="NetworksType">
      <Network>
        <NetworkCharacteristic xsi:type="NetworkCapabilityType" maxCapacity="128000"/>
      </Network>
    </UsageEnvironmentProperty>
  </Description>
</DIA>
