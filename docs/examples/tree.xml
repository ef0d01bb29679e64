<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="Lubrication">
    <define-gate name="no_oil">
      <label>No oil reaches the bearing</label>
      <or>
        <basic-event name="filter"/>
        <and><basic-event name="main_pump"/><basic-event name="spare_pump"/></and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump">
      <lognormal-deviate><float value="2e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="filter"><float value="0.001"/></define-basic-event>
    <define-basic-event name="main_pump">
      <exponential><parameter name="pump"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="spare_pump">
      <exponential><parameter name="pump"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
