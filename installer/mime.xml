<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-luxledger-budget">
    <comment>Uncertainty budget</comment>
    <sub-class-of type="text/plain"/>
    <icon name="luxledger"/>
    <glob pattern="*.budget"/>
  </mime-type>
</mime-info>
