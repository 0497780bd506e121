<?xml version="1.0" encoding="UTF-8"?>
<!-- No display; stereo MP3, AAC, FLAC, WAV up to 48 kHz; no network -->
<DIA xmlns="urn:mpeg:mpeg21:2003:01-DIA-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="UsageEnvironmentType">
    <UsageEnvironmentProperty xsi:type="TerminalsType">
      <Terminal>
        <TerminalCapability xsi:type="CodecCapabilitiesType">
          <Decoding xsi:type="AudioCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:4.4"/> <!-- MP3 -->
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:4.3.1"/> <!-- AAC LC -->
            <Format href="urn:cain:cs:FormatCS:2026:flac"/>
            <Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:8"/> <!-- PCM -->
          </Decoding>
          <Decoding xsi:type="TransportCapabilitiesType">
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:4"/> <!-- MP3 file -->
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:5"/> <!-- MP4 -->
            <Format href="urn:cain:cs:FormatCS:2026:flac"/>
            <Format href="urn:mpeg:mpeg7:cs:FileFormatCS:2001:9"/> <!-- WAV -->
          </Decoding>
        </TerminalCapability>
        <TerminalCapability xsi:type="AudioOutputsType">
          <AudioOutput>
            <AudioOutputCapability xsi:type="AudioOutputCapabilitiesType" numChannels="2">
              <Mode samplingFrequency="48000"/>
            </AudioOutputCapability>
          </AudioOutput>
        </TerminalCapability>
      </Terminal>
    </UsageEnvironmentProperty>
  </Description>
</DIA>
