<?xml version="1.0" encoding="UTF-8"?>
<!-- 1072x1448 in 16 greys; PNG, JPEG; no video, no sound; 2 Mbit/s -->
<DIA xmlns="urn:mpeg:mpeg21:2003:01-DIA-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="UsageEnvironmentType">
    <UsageEnvironmentProperty xsi:type="TerminalsType">
      <Terminal>
        <TerminalCapability xsi:type="CodecCapabilitiesType">
          <Decoding xsi:type="ImageCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:15"/> <!-- PNG -->
            <Format href="urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001:4"/> <!-- JPEG -->
          </Decoding>
        </TerminalCapability>
        <TerminalCapability xsi:type="DisplaysType">
          <Display>
            <DisplayCapability xsi:type="DisplayCapabilityType" colorCapable="false" bitsPerPixel="4">
              <Mode><Resolution horizontal="1072" vertical="1448"/></Mode>
            </DisplayCapability>
          </Display>
        </TerminalCapability>
      </Terminal>
    </UsageEnvironmentProperty>
    <UsageEnvironmentProperty xsi:type="NetworksType">
      <Network>
        <NetworkCharacteristic xsi:type="NetworkCapabilityType" maxCapacity="2000000"/>
      </Network>
    </UsageEnvironmentProperty>
  </Description>
</DIA>
